// Package utf8 converts between runes and UTF-8.
package utf8

import "internal/view"

const (
	RuneError = '\uFFFD'
	RuneSelf  = 0x80
	MaxRune   = '\U0010FFFF'
	UTFMax    = 4
)

// shape gives the length of the sequence that lead starts (1 if none) and the bounds of its second byte.
func shape(lead byte) (size int, low, high byte) {
	low, high = 0x80, 0xBF
	switch {
	case lead < 0xC2 || lead > 0xF4:
		return 1, low, high
	case lead < 0xE0:
		return 2, low, high
	case lead == 0xE0:
		return 3, 0xA0, high
	case lead == 0xED:
		return 3, low, 0x9F
	case lead < 0xF0:
		return 3, low, high
	case lead == 0xF0:
		return 4, 0x90, high
	case lead == 0xF4:
		return 4, low, 0x8F
	}
	return 4, low, high
}

func decodeMultibyte(s string) (rune, int) {
	if s == "" {
		return RuneError, 0
	}
	size, low, high := shape(s[0])
	if size == 1 || len(s) < size || s[1] < low || s[1] > high {
		return RuneError, 1
	}
	r := rune(s[0]&(0x7F>>uint(size)))<<6 | rune(s[1]&0x3F)
	for i := 2; i < size; i++ {
		if RuneStart(s[i]) {
			return RuneError, 1
		}
		r = r<<6 | rune(s[i]&0x3F)
	}
	return r, size
}

func DecodeRune(p []byte) (r rune, size int) {
	if len(p) > 0 && p[0] < RuneSelf {
		return rune(p[0]), 1
	}
	return decodeMultibyte(view.String(p))
}

func DecodeRuneInString(s string) (r rune, size int) {
	if len(s) > 0 && s[0] < RuneSelf {
		return rune(s[0]), 1
	}
	return decodeMultibyte(s)
}

func DecodeLastRune(p []byte) (r rune, size int) { return DecodeLastRuneInString(view.String(p)) }

func DecodeLastRuneInString(s string) (r rune, size int) {
	if s == "" {
		return RuneError, 0
	}
	at := len(s) - 1
	for at > 0 && len(s)-at < UTFMax && !RuneStart(s[at]) {
		at--
	}
	if r, size = DecodeRuneInString(s[at:]); at+size == len(s) {
		return r, size
	}
	return RuneError, 1
}

func FullRune(p []byte) bool { return FullRuneInString(view.String(p)) }

// FullRuneInString reports whether more bytes could not change how the start of s decodes.
func FullRuneInString(s string) bool {
	if s == "" {
		return false
	}
	size, low, high := shape(s[0])
	return len(s) >= size || len(s) > 1 && (s[1] < low || s[1] > high) || len(s) > 2 && RuneStart(s[2])
}

func RuneLen(r rune) int {
	switch {
	case !ValidRune(r):
		return -1
	case r < 0x80:
		return 1
	case r < 0x800:
		return 2
	case r < 0x10000:
		return 3
	}
	return 4
}

func EncodeRune(p []byte, r rune) int {
	if uint32(r) < RuneSelf {
		p[0] = byte(r)
		return 1
	}
	if !ValidRune(r) {
		r = RuneError
	}
	size := RuneLen(r)
	for i := size - 1; i > 0; i-- {
		p[i] = trail(r)
		r >>= 6
	}
	p[0] = byte(uint(0xF00)>>uint(size)) | byte(r)
	return size
}

func trail(r rune) byte { return 0x80 | byte(r)&0x3F }

func AppendRune(p []byte, r rune) []byte {
	if uint32(r) < RuneSelf {
		return append(p, byte(r))
	}
	return appendMultibyte(p, r)
}

func appendMultibyte(p []byte, r rune) []byte {
	switch {
	case !ValidRune(r):
		return append(p, "\uFFFD"...)
	case r < 0x800:
		return append(p, 0xC0|byte(r>>6), trail(r))
	case r < 0x10000:
		return append(p, 0xE0|byte(r>>12), trail(r>>6), trail(r))
	}
	return append(p, 0xF0|byte(r>>18), trail(r>>12), trail(r>>6), trail(r))
}

func RuneCount(p []byte) int { return RuneCountInString(view.String(p)) }

func RuneCountInString(s string) (n int)

func RuneStart(b byte) bool { return b&0xC0 != 0x80 }

func Valid(p []byte) bool { return ValidString(view.String(p)) }

func ValidString(s string) bool

func ValidRune(r rune) bool { return uint32(r) <= MaxRune && r>>11 != 0xD800>>11 }
