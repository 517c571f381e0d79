package testing

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// pattern has alternatives, each with one expression for each level of a name.
type pattern [][]*regexp.Regexp

func parsePattern(flag, text string) (p pattern) {
	if text == "" {
		return nil
	}
	for _, alternative := range splitOutside(text, '|') {
		var levels []*regexp.Regexp
		for i, level := range splitOutside(alternative, '/') {
			expression, err := regexp.Compile(printable(level))
			if err != nil {
				fmt.Fprintf(os.Stderr, "testing: invalid regexp for element %d of -test.%s (%q): %s\n", i, flag, level, err)
				os.Exit(1)
			}
			levels = append(levels, expression)
		}
		p = append(p, levels)
	}
	return p
}

// splitOutside splits at the separators that are not escaped or in brackets.
func splitOutside(text string, separator byte) (parts []string) {
	inClass, depth := false, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '[' || c == ']':
			inClass = c == '['
		case inClass:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == separator && depth == 0:
			parts, text, i = append(parts, text[:i]), text[i+1:], -1
		}
	}
	return append(parts, text)
}

// matches also says whether the pattern has more levels than the name.
func (p pattern) matches(name string) (ok, partly bool) {
	elements := strings.Split(name, "/")
	for _, levels := range p {
		agrees := true
		for i := range min(len(levels), len(elements)) {
			agrees = agrees && levels[i].MatchString(elements[i])
		}
		if agrees && len(levels) <= len(elements) {
			return true, false
		}
		ok = ok || agrees
	}
	return ok, ok
}

type selector struct{ run, skip pattern }

func newSelector(flag, text string) selector {
	return selector{parsePattern(flag, text), parsePattern("skip", options.skip)}
}

func (s selector) selects(name string) (ok, partly bool) {
	if s.skip != nil {
		if skipped, partly := s.skip.matches(name); skipped && !partly {
			return false, false
		}
	}
	if s.run == nil {
		return true, false
	}
	return s.run.matches(name)
}

func printable(name string) string {
	var text strings.Builder
	for _, r := range name {
		switch {
		case ' ' < r && r < 0x7f:
			text.WriteByte(byte(r))
		case r == ' ' || unicode.IsSpace(r):
			text.WriteByte('_')
		case strconv.IsPrint(r):
			text.WriteRune(r)
		default:
			text.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return text.String()
}

// childName makes a full name that no sibling has.
func (c *common) childName(name string) string {
	if c.parent == nil {
		return name
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.subnames == nil {
		c.subnames = map[string]int{}
	}
	name = printable(name)
	unique := name
	for unique == "" || c.subnames[unique] > 0 {
		unique = fmt.Sprintf("%s#%02d", name, c.subnames[name])
		c.subnames[name]++
	}
	c.subnames[unique]++
	return c.name + "/" + unique
}
