package regexp

import (
	"internal/view"
	"strings"
	"unicode"
)

func (re *Regexp) replace(src string, width int, substitute func(out []byte, match []int) []byte) []byte {
	var out []byte
	if src != "" {
		out = make([]byte, 0, len(src))
	}
	done := 0
	for matches := re.all(src, width, -1); len(matches) > 0; matches = matches[width:] {
		out, done = substitute(append(out, src[done:matches[0]]...), matches[:width]), matches[1]
	}
	if out = append(out, src[done:]...); len(out) == 0 {
		return nil
	}
	return out
}

func (re *Regexp) replaceLiteral(src, repl string) []byte {
	return re.replace(src, 2, func(out []byte, _ []int) []byte { return append(out, repl...) })
}

func (re *Regexp) replaceTemplate(src, template string) []byte {
	if !strings.Contains(template, "$") {
		return re.replaceLiteral(src, template)
	}
	return re.replace(src, re.full(), func(out []byte, match []int) []byte {
		return re.ExpandString(out, template, src, match)
	})
}

func (re *Regexp) ReplaceAllString(src, repl string) string {
	return view.String(re.replaceTemplate(src, repl))
}

func (re *Regexp) ReplaceAll(src, repl []byte) []byte {
	return re.replaceTemplate(view.String(src), view.String(repl))
}

func (re *Regexp) ReplaceAllLiteralString(src, repl string) string {
	return view.String(re.replaceLiteral(src, repl))
}

func (re *Regexp) ReplaceAllLiteral(src, repl []byte) []byte {
	return re.replaceLiteral(view.String(src), view.String(repl))
}

func (re *Regexp) ReplaceAllStringFunc(src string, repl func(string) string) string {
	return view.String(re.replace(src, 2, func(out []byte, match []int) []byte {
		return append(out, repl(src[match[0]:match[1]])...)
	}))
}

func (re *Regexp) ReplaceAllFunc(src []byte, repl func([]byte) []byte) []byte {
	return re.replace(view.String(src), 2, func(out []byte, match []int) []byte {
		return append(out, repl(src[match[0]:match[1]])...)
	})
}

// cutReference reads the name or {name} after a dollar sign. The name is empty if that is malformed.
func cutReference(s string) (name, rest string) {
	body, braced := strings.CutPrefix(s, "{")
	rest = strings.TrimLeftFunc(body, func(r rune) bool { return r == '_' || unicode.IsDigit(r) || unicode.IsLetter(r) })
	name = body[:len(body)-len(rest)]
	if braced {
		if rest, braced = strings.CutPrefix(rest, "}"); !braced {
			return "", s
		}
	}
	return name, rest
}

// groupNumber is -1 unless name is a number of modest size with no leading zero.
func groupNumber(name string) int {
	number := 0
	for _, c := range name {
		if c < '0' || c > '9' || len(name) > 9 || name[0] == '0' && name != "0" {
			return -1
		}
		number = number*10 + int(c-'0')
	}
	return number
}

func (re *Regexp) groupText(name, src string, match []int) string {
	number := groupNumber(name)
	for i := range len(match) / 2 {
		if match[2*i] >= 0 && (i == number || number < 0 && i < len(re.names) && re.names[i] == name) {
			return src[match[2*i]:match[2*i+1]]
		}
	}
	return ""
}

func (re *Regexp) ExpandString(dst []byte, template string, src string, match []int) []byte {
	for {
		text, after, found := strings.Cut(template, "$")
		if dst = append(dst, text...); !found {
			return dst
		}
		if name, rest := cutReference(after); name != "" {
			dst, template = append(dst, re.groupText(name, src, match)...), rest
		} else {
			dst, template = append(dst, '$'), strings.TrimPrefix(after, "$")
		}
	}
}

func (re *Regexp) Expand(dst []byte, template []byte, src []byte, match []int) []byte {
	return re.ExpandString(dst, view.String(template), view.String(src), match)
}
