// Package utf16 converts between runes and UTF-16.
package utf16

const (
	replacement   = '\uFFFD'
	highSurrogate = 0xD800
	lowSurrogate  = 0xDC00
	firstPaired   = 0x10000
)

func IsSurrogate(r rune) bool { return r>>11 == highSurrogate>>11 }

func DecodeRune(r1, r2 rune) rune {
	if r1>>10 != highSurrogate>>10 || r2>>10 != lowSurrogate>>10 {
		return replacement
	}
	return firstPaired + (r1&0x3FF)<<10 + r2&0x3FF
}

func EncodeRune(r rune) (r1, r2 rune) {
	if RuneLen(r) != 2 {
		return replacement, replacement
	}
	return highSurrogate | (r-firstPaired)>>10, lowSurrogate | r&0x3FF
}

func RuneLen(r rune) int {
	switch {
	case uint32(r) > 0x10FFFF || IsSurrogate(r):
		return -1
	case r < firstPaired:
		return 1
	}
	return 2
}

func AppendRune(a []uint16, r rune) []uint16 {
	switch RuneLen(r) {
	case 1:
		return append(a, uint16(r))
	case 2:
		high, low := EncodeRune(r)
		return append(a, uint16(high), uint16(low))
	}
	return append(a, replacement)
}

func Encode(s []rune) []uint16 {
	units := make([]uint16, 0, len(s))
	for _, r := range s {
		units = AppendRune(units, r)
	}
	return units
}

func Decode(s []uint16) []rune {
	runes := make([]rune, 0, len(s))
	for i := 0; i < len(s); i++ {
		r := rune(s[i])
		if IsSurrogate(r) {
			var next rune
			if i+1 < len(s) {
				next = rune(s[i+1])
			}
			if r = DecodeRune(r, next); r != replacement {
				i++
			}
		}
		runes = append(runes, r)
	}
	return runes
}
