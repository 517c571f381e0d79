// Package regexp searches text by regular expressions in RE2 syntax, in time linear in the text.
package regexp

import (
	"internal/view"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"
)

// Regexp is a parsed expression. Its automaton is built at the first search.
type Regexp struct {
	expr    string
	pattern unsafe.Pointer
	names   []string
	longest bool
}

// Natives. A match is a pair of offsets for each group, -1 for a group that took no part.

// parse returns the names of the groups between commas, or else no pattern and an error message.
func parse(expr string, posix bool) (pattern unsafe.Pointer, text string)

func literalPrefix(pattern unsafe.Pointer) (prefix string, complete bool)

// search fills matches, width offsets to each, after the count already there, and returns the new count.
// With a width of 0 it only counts one match or none.
func search(pattern unsafe.Pointer, longest bool, text string, matches []int, width, count int) int

type syntaxError struct{ text string }

func (e *syntaxError) Error() string { return e.text }

type source struct {
	expr  string
	posix bool
}

// recent spares a program that compiles in a loop from building the same automaton again.
var recent = map[source]Regexp{}

const mostRecent = 64

func compile(expr string, posix bool) (*Regexp, error) {
	re, known := recent[source{expr, posix}]
	if !known {
		pattern, text := parse(expr, posix)
		if pattern == nil {
			return nil, &syntaxError{text}
		}
		if len(recent) >= mostRecent {
			clear(recent)
		}
		re = Regexp{expr, pattern, strings.Split(text, ","), posix}
		recent[source{expr, posix}] = re
	}
	return &re, nil
}

func mustCompile(caller, expr string, posix bool) *Regexp {
	re, err := compile(expr, posix)
	if err != nil {
		panic("regexp: " + caller + "(" + quote(expr) + "): " + err.Error())
	}
	return re
}

func quote(expr string) string {
	if strconv.CanBackquote(expr) {
		return "`" + expr + "`"
	}
	return strconv.Quote(expr)
}

func Compile(expr string) (*Regexp, error)      { return compile(expr, false) }
func CompilePOSIX(expr string) (*Regexp, error) { return compile(expr, true) }
func MustCompile(str string) *Regexp            { return mustCompile("Compile", str, false) }
func MustCompilePOSIX(str string) *Regexp       { return mustCompile("CompilePOSIX", str, true) }

func MatchString(pattern string, s string) (matched bool, err error) {
	re, err := Compile(pattern)
	return err == nil && re.MatchString(s), err
}

func Match(pattern string, b []byte) (matched bool, err error) {
	return MatchString(pattern, view.String(b))
}

func MatchReader(pattern string, r io.RuneReader) (matched bool, err error) {
	re, err := Compile(pattern)
	return err == nil && re.MatchReader(r), err
}

func QuoteMeta(s string) string {
	var quoted []byte
	for {
		at := strings.IndexAny(s, `\.+*?()|[]{}^$`)
		if at < 0 {
			return view.String(quoted) + s
		}
		quoted, s = append(append(quoted, s[:at]...), '\\', s[at]), s[at+1:]
	}
}

func (re *Regexp) String() string                      { return re.expr }
func (re *Regexp) Copy() *Regexp                       { return new(*re) }
func (re *Regexp) Longest()                            { re.longest = true }
func (re *Regexp) NumSubexp() int                      { return len(re.names) - 1 }
func (re *Regexp) SubexpNames() []string               { return re.names }
func (re *Regexp) AppendText(b []byte) ([]byte, error) { return append(b, re.expr...), nil }
func (re *Regexp) MarshalText() ([]byte, error)        { return re.AppendText(nil) }

func (re *Regexp) UnmarshalText(text []byte) error {
	parsed, err := Compile(string(text))
	if err == nil {
		*re = *parsed
	}
	return err
}

func (re *Regexp) SubexpIndex(name string) int {
	for i, candidate := range re.names {
		if candidate == name && name != "" {
			return i
		}
	}
	return -1
}

func (re *Regexp) LiteralPrefix() (prefix string, complete bool) { return literalPrefix(re.pattern) }

// drain reads all of r. A rune that came from one invalid byte stays one invalid byte.
func drain(r io.RuneReader) string {
	var text []byte
	for {
		switch c, size, err := r.ReadRune(); {
		case err != nil:
			return view.String(text)
		case c == utf8.RuneError && size == 1:
			text = append(text, 0xFF)
		default:
			text = utf8.AppendRune(text, c)
		}
	}
}

// full is the width of a match with all its groups.
func (re *Regexp) full() int { return 2 * len(re.names) }

func (re *Regexp) first(text string, width int) []int {
	if match := make([]int, width); search(re.pattern, re.longest, text, match, width, 0) > 0 {
		return match
	}
	return nil
}

// all lays up to limit matches end to end.
func (re *Regexp) all(text string, width, limit int) []int {
	if limit < 0 {
		limit = len(text) + 1
	}
	var matches []int
	count := 0
	for room := min(4, limit); count < room; room = min(4*room, limit) {
		grown := make([]int, room*width)
		copy(grown, matches)
		matches = grown
		if count = search(re.pattern, re.longest, text, matches, width, count); count < room {
			break
		}
	}
	return matches[:count*width]
}

// each converts the runs of width offsets. It returns nil for none.
func each[T any](offsets []int, width int, convert func([]int) T) []T {
	if len(offsets) == 0 {
		return nil
	}
	out := make([]T, len(offsets)/width)
	for i := range out {
		out[i] = convert(offsets[i*width : (i+1)*width : (i+1)*width])
	}
	return out
}

func substring(s string) func([]int) string {
	return func(span []int) string {
		if span == nil || span[0] < 0 {
			return ""
		}
		return s[span[0]:span[1]]
	}
}

func subslice(b []byte) func([]int) []byte {
	return func(span []int) []byte {
		if span == nil || span[0] < 0 {
			return nil
		}
		return b[span[0]:span[1]:span[1]]
	}
}

func groups[T any](part func([]int) T) func([]int) []T {
	return func(match []int) []T { return each(match, 2, part) }
}

func itself(match []int) []int { return match }

func (re *Regexp) MatchString(s string) bool        { return search(re.pattern, false, s, nil, 0, 0) > 0 }
func (re *Regexp) Match(b []byte) bool              { return re.MatchString(view.String(b)) }
func (re *Regexp) MatchReader(r io.RuneReader) bool { return re.MatchString(drain(r)) }

func (re *Regexp) FindStringIndex(s string) (m []int)        { return re.first(s, 2) }
func (re *Regexp) FindIndex(b []byte) (m []int)              { return re.first(view.String(b), 2) }
func (re *Regexp) FindReaderIndex(r io.RuneReader) (m []int) { return re.first(drain(r), 2) }
func (re *Regexp) FindString(s string) string                { return substring(s)(re.FindStringIndex(s)) }
func (re *Regexp) Find(b []byte) []byte                      { return subslice(b)(re.FindIndex(b)) }

func (re *Regexp) FindStringSubmatchIndex(s string) []int { return re.first(s, re.full()) }
func (re *Regexp) FindSubmatchIndex(b []byte) []int       { return re.first(view.String(b), re.full()) }
func (re *Regexp) FindReaderSubmatchIndex(r io.RuneReader) []int {
	return re.first(drain(r), re.full())
}

func (re *Regexp) FindStringSubmatch(s string) []string {
	return each(re.FindStringSubmatchIndex(s), 2, substring(s))
}

func (re *Regexp) FindSubmatch(b []byte) [][]byte {
	return each(re.FindSubmatchIndex(b), 2, subslice(b))
}

func (re *Regexp) FindAllStringIndex(s string, n int) [][]int {
	return each(re.all(s, 2, n), 2, itself)
}
func (re *Regexp) FindAllIndex(b []byte, n int) [][]int {
	return re.FindAllStringIndex(view.String(b), n)
}
func (re *Regexp) FindAllString(s string, n int) []string {
	return each(re.all(s, 2, n), 2, substring(s))
}

func (re *Regexp) FindAll(b []byte, n int) [][]byte {
	return each(re.all(view.String(b), 2, n), 2, subslice(b))
}

func (re *Regexp) FindAllStringSubmatchIndex(s string, n int) [][]int {
	return each(re.all(s, re.full(), n), re.full(), itself)
}

func (re *Regexp) FindAllSubmatchIndex(b []byte, n int) [][]int {
	return re.FindAllStringSubmatchIndex(view.String(b), n)
}

func (re *Regexp) FindAllStringSubmatch(s string, n int) [][]string {
	return each(re.all(s, re.full(), n), re.full(), groups(substring(s)))
}

func (re *Regexp) FindAllSubmatch(b []byte, n int) [][][]byte {
	return each(re.all(view.String(b), re.full(), n), re.full(), groups(subslice(b)))
}

func (re *Regexp) Split(s string, n int) []string {
	if n == 0 {
		return nil
	}
	if s == "" && re.expr != "" {
		return []string{""}
	}
	pieces, start, lastMatch := []string{}, 0, 0
	for spans := re.all(s, 2, n); len(spans) > 0 && len(pieces) != n-1; spans = spans[2:] {
		if lastMatch = spans[0]; spans[1] > 0 {
			pieces = append(pieces, s[start:lastMatch])
		}
		start = spans[1]
	}
	if lastMatch < len(s) {
		pieces = append(pieces, s[start:])
	}
	return pieces
}
