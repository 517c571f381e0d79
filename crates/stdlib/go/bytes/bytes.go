// Package bytes is package strings for byte slices: it lends them to that package, and maps the answers back.
package bytes

import (
	"internal/view"
	"iter"
	"strings"
	"unicode"
)

func str(b []byte) string { return view.String(b) }

func Equal(a, b []byte) bool     { return str(a) == str(b) }
func EqualFold(s, t []byte) bool { return strings.EqualFold(str(s), str(t)) }
func Compare(a, b []byte) int    { return strings.Compare(str(a), str(b)) }
func Count(s, sep []byte) int    { return strings.Count(str(s), str(sep)) }

func Contains(b, subslice []byte) bool              { return Index(b, subslice) >= 0 }
func ContainsAny(b []byte, chars string) bool       { return IndexAny(b, chars) >= 0 }
func ContainsRune(b []byte, r rune) bool            { return IndexRune(b, r) >= 0 }
func ContainsFunc(b []byte, f func(rune) bool) bool { return IndexFunc(b, f) >= 0 }
func HasPrefix(s, prefix []byte) bool               { return strings.HasPrefix(str(s), str(prefix)) }
func HasSuffix(s, suffix []byte) bool               { return strings.HasSuffix(str(s), str(suffix)) }

func Index(s, sep []byte) int                         { return strings.Index(str(s), str(sep)) }
func IndexAny(s []byte, chars string) int             { return strings.IndexAny(str(s), chars) }
func IndexByte(b []byte, c byte) int                  { return strings.IndexByte(str(b), c) }
func IndexRune(s []byte, r rune) int                  { return strings.IndexRune(str(s), r) }
func IndexFunc(s []byte, f func(r rune) bool) int     { return strings.IndexFunc(str(s), f) }
func LastIndex(s, sep []byte) int                     { return strings.LastIndex(str(s), str(sep)) }
func LastIndexAny(s []byte, chars string) int         { return strings.LastIndexAny(str(s), chars) }
func LastIndexByte(s []byte, c byte) int              { return strings.LastIndexByte(str(s), c) }
func LastIndexFunc(s []byte, f func(r rune) bool) int { return strings.LastIndexFunc(str(s), f) }

func Runes(s []byte) []rune { return []rune(str(s)) }

func Clone(b []byte) []byte {
	if b == nil {
		return nil
	}
	return append([]byte{}, b...)
}

func Cut(s, sep []byte) (before, after []byte, found bool) { return cutAt(s, Index(s, sep), len(sep)) }

func CutLast(s, sep []byte) (before, after []byte, found bool) {
	return cutAt(s, LastIndex(s, sep), len(sep))
}

func cutAt(s []byte, at, width int) (before, after []byte, found bool) {
	if at < 0 {
		return s, nil, false
	}
	return s[:at], s[at+width:], true
}

func CutPrefix(s, prefix []byte) (after []byte, found bool) {
	after = TrimPrefix(s, prefix)
	return after, len(after)+len(prefix) == len(s)
}

func CutSuffix(s, suffix []byte) (before []byte, found bool) {
	before = TrimSuffix(s, suffix)
	return before, len(before)+len(suffix) == len(s)
}

// tail is the end of s that is as long as kept, or nil if that is nothing.
func tail(s []byte, kept string) []byte {
	if kept == "" {
		return nil
	}
	return s[len(s)-len(kept):]
}

func TrimPrefix(s, prefix []byte) []byte {
	return s[len(s)-len(strings.TrimPrefix(str(s), str(prefix))):]
}

func TrimSuffix(s, suffix []byte) []byte       { return s[:len(strings.TrimSuffix(str(s), str(suffix)))] }
func Trim(s []byte, cutset string) []byte      { return TrimLeft(TrimRight(s, cutset), cutset) }
func TrimLeft(s []byte, cutset string) []byte  { return tail(s, strings.TrimLeft(str(s), cutset)) }
func TrimRight(s []byte, cutset string) []byte { return s[:len(strings.TrimRight(str(s), cutset))] }

func TrimFunc(s []byte, f func(r rune) bool) []byte { return TrimRightFunc(TrimLeftFunc(s, f), f) }

func TrimLeftFunc(s []byte, f func(r rune) bool) []byte {
	return tail(s, strings.TrimLeftFunc(str(s), f))
}

func TrimRightFunc(s []byte, f func(r rune) bool) []byte {
	return s[:len(strings.TrimRightFunc(str(s), f))]
}

func TrimSpace(s []byte) []byte {
	kept := strings.TrimSpace(str(s))
	if kept == "" {
		return nil
	}
	return s[view.Offset(str(s), kept):][:len(kept)]
}

// clipped is a piece of the lent s as bytes, with no room to append over its neighbour.
func clipped(s []byte, piece string) []byte {
	if piece == "" {
		return s[:0:0]
	}
	return view.Bytes(piece)
}

func clipAll(s []byte, pieces []string) [][]byte {
	if pieces == nil {
		return nil
	}
	all := make([][]byte, len(pieces))
	for i, piece := range pieces {
		all[i] = clipped(s, piece)
	}
	return all
}

func clipEach(s []byte, pieces iter.Seq[string]) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		pieces(func(piece string) bool { return yield(clipped(s, piece)) })
	}
}

func Split(s, sep []byte) [][]byte         { return SplitN(s, sep, -1) }
func SplitAfter(s, sep []byte) [][]byte    { return SplitAfterN(s, sep, -1) }
func SplitN(s, sep []byte, n int) [][]byte { return clipAll(s, strings.SplitN(str(s), str(sep), n)) }
func Fields(s []byte) [][]byte             { return clipAll(s, strings.Fields(str(s))) }

func SplitAfterN(s, sep []byte, n int) [][]byte {
	return clipAll(s, strings.SplitAfterN(str(s), str(sep), n))
}

func FieldsFunc(s []byte, f func(rune) bool) [][]byte {
	return clipAll(s, strings.FieldsFunc(str(s), f))
}

func Lines(s []byte) iter.Seq[[]byte]         { return clipEach(s, strings.Lines(str(s))) }
func FieldsSeq(s []byte) iter.Seq[[]byte]     { return clipEach(s, strings.FieldsSeq(str(s))) }
func SplitSeq(s, sep []byte) iter.Seq[[]byte] { return clipEach(s, strings.SplitSeq(str(s), str(sep))) }

func SplitAfterSeq(s, sep []byte) iter.Seq[[]byte] {
	return clipEach(s, strings.SplitAfterSeq(str(s), str(sep)))
}

func FieldsFuncSeq(s []byte, f func(rune) bool) iter.Seq[[]byte] {
	return clipEach(s, strings.FieldsFuncSeq(str(s), f))
}

func Join(s [][]byte, sep []byte) []byte {
	if len(s) == 0 {
		return []byte{}
	}
	size := -len(sep)
	for _, piece := range s {
		if size += len(sep) + len(piece); size < 0 {
			panic("bytes: Join output length overflow")
		}
	}
	joined := append(make([]byte, 0, size), s[0]...)
	for _, piece := range s[1:] {
		joined = append(append(joined, sep...), piece...)
	}
	return joined
}

// own takes over what package strings made from s. That is new memory, unless it is s unchanged.
func own(s []byte, made string) []byte {
	if made == "" || view.Offset(str(s), made) == 0 {
		return append([]byte{}, made...)
	}
	return view.Bytes(made)
}

func Repeat(b []byte, count int) []byte {
	if count < 0 {
		panic("bytes: negative Repeat count")
	}
	if count > 0 && len(b) > (1<<63-1)/count {
		panic("bytes: Repeat output length overflow")
	}
	return own(b, strings.Repeat(str(b), count))
}

func ReplaceAll(s, old, new []byte) []byte { return Replace(s, old, new, -1) }

func Replace(s, old, new []byte, n int) []byte {
	if len(s) == 0 && (n == 0 || len(old) > 0) {
		return nil
	}
	return own(s, strings.Replace(str(s), str(old), str(new), n))
}

func Map(mapping func(r rune) rune, s []byte) []byte { return own(s, strings.Map(mapping, str(s))) }

func ToUpper(s []byte) []byte { return own(s, strings.ToUpper(str(s))) }
func ToLower(s []byte) []byte { return own(s, strings.ToLower(str(s))) }
func ToTitle(s []byte) []byte { return own(s, strings.ToTitle(str(s))) }
func Title(s []byte) []byte   { return own(s, strings.Title(str(s))) }

func ToUpperSpecial(c unicode.SpecialCase, s []byte) []byte { return Map(c.ToUpper, s) }
func ToLowerSpecial(c unicode.SpecialCase, s []byte) []byte { return Map(c.ToLower, s) }
func ToTitleSpecial(c unicode.SpecialCase, s []byte) []byte { return Map(c.ToTitle, s) }

func ToValidUTF8(s, replacement []byte) []byte {
	return own(s, strings.ToValidUTF8(str(s), str(replacement)))
}
