package strings

import (
	"iter"
	"unicode/utf8"
)

func Split(s, sep string) []string              { return split(s, sep, 0, -1) }
func SplitN(s, sep string, n int) []string      { return split(s, sep, 0, n) }
func SplitAfter(s, sep string) []string         { return split(s, sep, len(sep), -1) }
func SplitAfterN(s, sep string, n int) []string { return split(s, sep, len(sep), n) }

// split makes at most limit pieces, each keeping the first keep bytes of the separator after it.
func split(s, sep string, keep, limit int) []string {
	if limit == 0 {
		return nil
	}
	count := limit
	switch {
	case sep == "":
		count = utf8.RuneCountInString(s)
	case limit < 0 || limit > 16:
		count = countMatches(s, sep) + 1
	}
	if limit > 0 {
		count = min(count, limit)
	}
	pieces := make([]string, count)
	for i := range pieces {
		at := -1
		if i+1 < count {
			at = nextSeparator(s, sep)
		}
		if at < 0 {
			pieces[i] = s
			return pieces[:i+1]
		}
		pieces[i], s = s[:at+keep], s[at+len(sep):]
	}
	return pieces
}

// nextSeparator finds an empty separator between two runes only.
func nextSeparator(s, sep string) int {
	if sep != "" {
		return Index(s, sep)
	}
	if _, size := utf8.DecodeRuneInString(s); size < len(s) {
		return size
	}
	return -1
}

func SplitSeq(s, sep string) iter.Seq[string]      { return splitSeq(s, sep, 0) }
func SplitAfterSeq(s, sep string) iter.Seq[string] { return splitSeq(s, sep, len(sep)) }

func splitSeq(s, sep string, keep int) iter.Seq[string] {
	return func(yield func(string) bool) {
		rest := s
		for at := nextSeparator(rest, sep); at >= 0; at = nextSeparator(rest, sep) {
			if !yield(rest[:at+keep]) {
				return
			}
			rest = rest[at+len(sep):]
		}
		if rest != "" || sep != "" {
			yield(rest)
		}
	}
}

// Lines yields each line with its newline, and can be used once.
func Lines(s string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for more := true; more && s != ""; {
			line := s
			if at := IndexByte(s, '\n'); at >= 0 {
				line = s[:at+1]
			}
			s = s[len(line):]
			more = yield(line)
		}
	}
}

// Natives.

func Fields(s string) []string
func isSpace(r rune) bool

func FieldsSeq(s string) iter.Seq[string] {
	return FieldsFuncSeq(s, func(r rune) bool {
		if r < utf8.RuneSelf {
			return isASCIISpace(byte(r))
		}
		return isSpace(r)
	})
}

func FieldsFunc(s string, f func(rune) bool) []string {
	fields := []string{}
	for field := range FieldsFuncSeq(s, f) {
		fields = append(fields, field)
	}
	return fields
}

func FieldsFuncSeq(s string, f func(rune) bool) iter.Seq[string] {
	return func(yield func(string) bool) {
		start := 0
		for i := 0; i < len(s); {
			r, size := utf8.DecodeRuneInString(s[i:])
			if f(r) {
				if start < i && !yield(s[start:i]) {
					return
				}
				start = i + size
			}
			i += size
		}
		if start < len(s) {
			yield(s[start:])
		}
	}
}
