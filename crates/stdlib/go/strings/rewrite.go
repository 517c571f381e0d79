package strings

import (
	"internal/view"
	"unicode"
	"unicode/utf8"
)

const maxInt = 1<<63 - 1

func Clone(s string) string {
	if s == "" {
		return ""
	}
	return string(view.Bytes(s))
}

func Join(elems []string, sep string) string {
	switch len(elems) {
	case 0:
		return ""
	case 1:
		return elems[0]
	}
	size := -len(sep)
	for _, e := range elems {
		if size += len(sep) + len(e); size < 0 {
			panic("strings: Join output length overflow")
		}
	}
	joined := append(make([]byte, 0, size), elems[0]...)
	for _, e := range elems[1:] {
		joined = append(append(joined, sep...), e...)
	}
	return view.String(joined)
}

func Repeat(s string, count int) string {
	switch {
	case count < 0:
		panic("strings: negative Repeat count")
	case count == 0 || s == "":
		return ""
	case count == 1:
		return s
	case len(s) > maxInt/count:
		panic("strings: Repeat output length overflow")
	}
	out := make([]byte, len(s)*count)
	// Short copies stay in the cache, and let a limit stop the loop.
	step := len(s) * (4096/len(s) + 1)
	for done := copy(out, s); done < len(out); {
		done += copy(out[done:], out[:min(done, step)])
	}
	return view.String(out)
}

func ReplaceAll(s, old, new string) string { return Replace(s, old, new, -1) }

func Replace(s, old, new string, n int) string {
	if n == 0 || old == new {
		return s
	}
	if found := Count(s, old); n < 0 || found < n {
		n = found
	}
	if n == 0 {
		return s
	}
	out := make([]byte, 0, len(s)+n*(len(new)-len(old)))
	for i := range n {
		at := Index(s, old)
		if old == "" && i > 0 {
			_, at = utf8.DecodeRuneInString(s)
		}
		out = append(append(out, s[:at]...), new...)
		s = s[at+len(old):]
	}
	return view.String(append(out, s...))
}

// Map returns s itself when no rune changes.
func Map(mapping func(rune) rune, s string) string {
	var out []byte
	for i, r := range s {
		mapped := mapping(r)
		if out == nil {
			if mapped == r && (r != utf8.RuneError || HasPrefix(s[i:], "\uFFFD")) {
				continue
			}
			out = append(make([]byte, 0, len(s)+utf8.UTFMax), s[:i]...)
		}
		if mapped >= 0 {
			out = utf8.AppendRune(out, mapped)
		}
	}
	if out == nil {
		return s
	}
	return view.String(out)
}

// ToUpper and ToLower are natives, which return s itself when nothing changes.

func ToUpper(s string) string
func ToLower(s string) string

func ToTitle(s string) string { return Map(unicode.ToTitle, s) }

func ToUpperSpecial(c unicode.SpecialCase, s string) string { return Map(c.ToUpper, s) }
func ToLowerSpecial(c unicode.SpecialCase, s string) string { return Map(c.ToLower, s) }
func ToTitleSpecial(c unicode.SpecialCase, s string) string { return Map(c.ToTitle, s) }

// Title puts the first letter of each word in title case.
func Title(s string) string {
	startsWord := true
	return Map(func(r rune) rune {
		mapped := r
		if startsWord {
			mapped = unicode.ToTitle(r)
		}
		if r < utf8.RuneSelf {
			startsWord = r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
		} else {
			startsWord = unicode.IsSpace(r)
		}
		return mapped
	}, s)
}

func ToValidUTF8(s, replacement string) string {
	if utf8.ValidString(s) {
		return s
	}
	out := make([]byte, 0, len(s)+len(replacement))
	for wasValid := true; s != ""; {
		r, size := utf8.DecodeRuneInString(s)
		valid := r != utf8.RuneError || size > 1
		if valid {
			out = append(out, s[:size]...)
		} else if wasValid {
			out = append(out, replacement...)
		}
		s, wasValid = s[size:], valid
	}
	return view.String(out)
}
