package strings

import (
	"internal/view"
	"io"
)

// Replacer makes several replacements in one pass; where two match at one place, the earlier pair wins.
type Replacer struct {
	// byFirst lists, in order, the pairs that could match at each byte value.
	byFirst *[256][]replacement
	// empty is what an empty old string becomes, if there is one.
	empty *string
}

type replacement struct {
	old, new   string
	afterEmpty bool
}

func NewReplacer(oldnew ...string) *Replacer {
	if len(oldnew)%2 != 0 {
		panic("strings.NewReplacer: odd argument count")
	}
	r := &Replacer{byFirst: new([256][]replacement)}
	for i := 0; i < len(oldnew); i += 2 {
		old, with := oldnew[i], oldnew[i+1]
		if old != "" {
			r.byFirst[old[0]] = append(r.byFirst[old[0]], replacement{old, with, r.empty != nil})
		} else if r.empty == nil {
			r.empty = &with
		}
	}
	return r
}

func (r *Replacer) match(s string) *replacement {
	candidates := r.byFirst[s[0]]
	for i := range candidates {
		if HasPrefix(s, candidates[i].old) {
			return &candidates[i]
		}
	}
	return nil
}

func (r *Replacer) Replace(s string) string {
	if r.empty != nil {
		return r.replaceEverywhere(s)
	}
	if r.byFirst == nil {
		return s
	}
	var out []byte
	done := 0
	for i := 0; i < len(s); i++ {
		if len(r.byFirst[s[i]]) == 0 {
			continue
		}
		if m := r.match(s[i:]); m != nil {
			if out == nil {
				out = make([]byte, 0, len(s)+len(s)/4+len(m.new))
			}
			out = append(append(out, s[done:i]...), m.new...)
			done = i + len(m.old)
			i = done - 1
		}
	}
	if done == 0 {
		return s
	}
	return view.String(append(out, s[done:]...))
}

// replaceEverywhere handles an empty old string, which matches once at each place.
func (r *Replacer) replaceEverywhere(s string) string {
	var out []byte
	for s != "" {
		m := r.match(s)
		if m == nil || m.afterEmpty {
			out = append(out, *r.empty...)
		}
		if m == nil {
			out, s = append(out, s[0]), s[1:]
		} else {
			out, s = append(out, m.new...), s[len(m.old):]
		}
	}
	return view.String(append(out, *r.empty...))
}

func (r *Replacer) WriteString(w io.Writer, s string) (n int, err error) {
	return io.WriteString(w, r.Replace(s))
}
