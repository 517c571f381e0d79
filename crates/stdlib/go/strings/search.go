// Package strings searches, splits and rewrites UTF-8 strings.
package strings

import (
	"unicode"
	"unicode/utf8"
)

// Natives.

func Compare(a, b string) int
func Index(s, substr string) int
func IndexByte(s string, c byte) int
func LastIndex(s, substr string) int
func LastIndexByte(s string, c byte) int
func indexWideRune(s string, r rune) int
func countMatches(s, substr string) int

// asciiSpan and lastASCIISpan measure the run at one end of s whose bytes are, or are not, in set.
// They return -1 if set is not all ASCII.
func asciiSpan(s, set string, inside bool) int
func lastASCIISpan(s, set string, inside bool) int

func Contains(s, substr string) bool                { return Index(s, substr) >= 0 }
func ContainsAny(s, chars string) bool              { return IndexAny(s, chars) >= 0 }
func ContainsRune(s string, r rune) bool            { return IndexRune(s, r) >= 0 }
func ContainsFunc(s string, f func(rune) bool) bool { return IndexFunc(s, f) >= 0 }

func HasPrefix(s, prefix string) bool { return len(prefix) <= len(s) && s[:len(prefix)] == prefix }
func HasSuffix(s, suffix string) bool {
	return len(suffix) <= len(s) && s[len(s)-len(suffix):] == suffix
}

func Count(s, substr string) int {
	if substr == "" {
		return utf8.RuneCountInString(s) + 1
	}
	return countMatches(s, substr)
}

func IndexRune(s string, r rune) int {
	switch {
	case uint32(r) < utf8.RuneSelf:
		return IndexByte(s, byte(r))
	case r == utf8.RuneError:
		return IndexFunc(s, func(c rune) bool { return c == utf8.RuneError })
	case utf8.ValidRune(r):
		return indexWideRune(s, r)
	}
	return -1
}

func IndexFunc(s string, f func(rune) bool) int {
	if n := span(s, f, false); n < len(s) {
		return n
	}
	return -1
}

func LastIndexFunc(s string, f func(rune) bool) int {
	return lastRuneStart(s[:len(s)-lastSpan(s, f, false)])
}

func IndexAny(s, chars string) int {
	if n := setSpan(s, chars, false); n < len(s) {
		return n
	}
	return -1
}

func LastIndexAny(s, chars string) int {
	return lastRuneStart(s[:len(s)-lastSetSpan(s, chars, false)])
}

func lastRuneStart(s string) int {
	_, size := utf8.DecodeLastRuneInString(s)
	return len(s) - max(size, 1)
}

// span measures the leading runes for which f gives want.
func span(s string, f func(rune) bool, want bool) int {
	for i, r := range s {
		if f(r) != want {
			return i
		}
	}
	return len(s)
}

// lastSpan measures the trailing runes for which f gives want.
func lastSpan(s string, f func(rune) bool, want bool) int {
	end := len(s)
	for end > 0 {
		r, size := utf8.DecodeLastRuneInString(s[:end])
		if f(r) != want {
			break
		}
		end -= size
	}
	return len(s) - end
}

func memberOf(set string) func(rune) bool {
	return func(r rune) bool { return IndexRune(set, r) >= 0 }
}

func setSpan(s, set string, inside bool) int {
	if n := asciiSpan(s, set, inside); n >= 0 {
		return n
	}
	return span(s, memberOf(set), inside)
}

func lastSetSpan(s, set string, inside bool) int {
	if n := lastASCIISpan(s, set, inside); n >= 0 {
		return n
	}
	return lastSpan(s, memberOf(set), inside)
}

func Cut(s, sep string) (before, after string, found bool) { return cutAt(s, Index(s, sep), len(sep)) }

func CutLast(s, sep string) (before, after string, found bool) {
	return cutAt(s, LastIndex(s, sep), len(sep))
}

func cutAt(s string, at, width int) (before, after string, found bool) {
	if at < 0 {
		return s, "", false
	}
	return s[:at], s[at+width:], true
}

func CutPrefix(s, prefix string) (after string, found bool) {
	if HasPrefix(s, prefix) {
		return s[len(prefix):], true
	}
	return s, false
}

func CutSuffix(s, suffix string) (before string, found bool) {
	if HasSuffix(s, suffix) {
		return s[:len(s)-len(suffix)], true
	}
	return s, false
}

func TrimPrefix(s, prefix string) string {
	s, _ = CutPrefix(s, prefix)
	return s
}

func TrimSuffix(s, suffix string) string {
	s, _ = CutSuffix(s, suffix)
	return s
}

func Trim(s, cutset string) string      { return TrimLeft(TrimRight(s, cutset), cutset) }
func TrimLeft(s, cutset string) string  { return s[setSpan(s, cutset, true):] }
func TrimRight(s, cutset string) string { return s[:len(s)-lastSetSpan(s, cutset, true)] }

func TrimFunc(s string, f func(rune) bool) string      { return TrimRightFunc(TrimLeftFunc(s, f), f) }
func TrimLeftFunc(s string, f func(rune) bool) string  { return s[span(s, f, true):] }
func TrimRightFunc(s string, f func(rune) bool) string { return s[:len(s)-lastSpan(s, f, true)] }

func isASCIISpace(c byte) bool { return c == ' ' || c-'\t' < 5 }

func TrimSpace(s string) string {
	start, end := 0, len(s)
	for start < end && isASCIISpace(s[start]) {
		start++
	}
	for start < end && isASCIISpace(s[end-1]) {
		end--
	}
	if start < end && s[start]|s[end-1] >= utf8.RuneSelf {
		return trimWideSpace(s[start:end])
	}
	return s[start:end]
}

// trimWideSpace stands apart so that ASCII text never loads package unicode.
func trimWideSpace(s string) string { return TrimFunc(s, unicode.IsSpace) }

func EqualFold(s, t string) bool {
	for i := range min(len(s), len(t)) {
		a, b := s[i], t[i]
		if a|b >= utf8.RuneSelf {
			return equalFoldRunes(s[i:], t[i:])
		}
		if a != b && (a^b != 0x20 || a|0x20-'a' >= 26) {
			return false
		}
	}
	return len(s) == len(t)
}

func equalFoldRunes(s, t string) bool {
	for _, a := range s {
		b, size := utf8.DecodeRuneInString(t)
		if size == 0 {
			return false
		}
		t = t[size:]
		for folded := a; folded != b; {
			if folded = unicode.SimpleFold(folded); folded == a {
				return false
			}
		}
	}
	return t == ""
}
