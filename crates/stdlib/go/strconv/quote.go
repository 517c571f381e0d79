package strconv

import (
	"internal/view"
	"unicode/utf8"
)

// The control characters with a one-letter escape are '\a' to '\r', in this order.
const escapeLetters = "abtnvfr"

func IsPrint(r rune) bool
func IsGraphic(r rune) bool

// A repertoire says which runes beyond ASCII may stand unescaped.
type repertoire uint8

const (
	asciiOnly repertoire = iota
	printable
	graphic
)

func appendHexEscape(dst []byte, letter byte, value rune, digits int) []byte {
	dst = append(dst, '\\', letter)
	for shift := 4 * (digits - 1); shift >= 0; shift -= 4 {
		dst = append(dst, "0123456789abcdef"[value>>uint(shift)&15])
	}
	return dst
}

func appendEscaped(dst []byte, r rune, quote byte, allowed repertoire) []byte {
	switch {
	case r == '\\' || r == rune(quote):
		return append(dst, '\\', byte(r))
	case ' ' <= r && r <= '~':
		return append(dst, byte(r))
	case '\a' <= r && r <= '\r':
		return append(dst, '\\', escapeLetters[r-'\a'])
	case r < utf8.RuneSelf:
		return appendHexEscape(dst, 'x', r, 2)
	case allowed == printable && IsPrint(r), allowed == graphic && IsGraphic(r):
		return utf8.AppendRune(dst, r)
	case r <= 0xFFFF:
		return appendHexEscape(dst, 'u', r, 4)
	}
	return appendHexEscape(dst, 'U', r, 8)
}

func quoteString(dst []byte, s string, allowed repertoire) []byte {
	if dst == nil {
		dst = make([]byte, 0, len(s)+2)
	}
	dst = append(dst, '"')
	for i := 0; i < len(s); {
		if c := s[i]; ' ' <= c && c <= '~' && c != '"' && c != '\\' {
			dst = append(dst, c)
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		if r == utf8.RuneError && size == 1 {
			dst = appendHexEscape(dst, 'x', rune(s[i]), 2)
		} else {
			dst = appendEscaped(dst, r, '"', allowed)
		}
		i += size
	}
	return append(dst, '"')
}

func quoteRune(dst []byte, r rune, allowed repertoire) []byte {
	if !utf8.ValidRune(r) {
		r = utf8.RuneError
	}
	return append(appendEscaped(append(dst, '\''), r, '\'', allowed), '\'')
}

func Quote(s string) string          { return view.String(quoteString(nil, s, printable)) }
func QuoteToASCII(s string) string   { return view.String(quoteString(nil, s, asciiOnly)) }
func QuoteToGraphic(s string) string { return view.String(quoteString(nil, s, graphic)) }

func AppendQuote(dst []byte, s string) []byte          { return quoteString(dst, s, printable) }
func AppendQuoteToASCII(dst []byte, s string) []byte   { return quoteString(dst, s, asciiOnly) }
func AppendQuoteToGraphic(dst []byte, s string) []byte { return quoteString(dst, s, graphic) }

func QuoteRune(r rune) string          { return view.String(quoteRune(nil, r, printable)) }
func QuoteRuneToASCII(r rune) string   { return view.String(quoteRune(nil, r, asciiOnly)) }
func QuoteRuneToGraphic(r rune) string { return view.String(quoteRune(nil, r, graphic)) }

func AppendQuoteRune(dst []byte, r rune) []byte          { return quoteRune(dst, r, printable) }
func AppendQuoteRuneToASCII(dst []byte, r rune) []byte   { return quoteRune(dst, r, asciiOnly) }
func AppendQuoteRuneToGraphic(dst []byte, r rune) []byte { return quoteRune(dst, r, graphic) }

func CanBackquote(s string) bool {
	for _, r := range s {
		if r < ' ' && r != '\t' || r == '`' || r == 0x7F || r == 0xFEFF {
			return false
		}
	}
	return utf8.ValidString(s)
}

// fixedDigits reads exactly count digits, or returns -1.
func fixedDigits(s string, count int, base uint64) int64 {
	if len(s) < count {
		return -1
	}
	var n uint64
	for i := range count {
		digit := digitValue(s[i])
		if digit >= base {
			return -1
		}
		n = n*base + digit
	}
	return int64(n)
}

func UnquoteChar(s string, quote byte) (value rune, multibyte bool, tail string, err error) {
	if s == "" || s == `\` || s[0] == quote && (quote == '"' || quote == '\'') {
		return 0, false, "", ErrSyntax
	}
	if s[0] != '\\' {
		r, size := utf8.DecodeRuneInString(s)
		return r, s[0] >= utf8.RuneSelf, s[size:], nil
	}
	code, end := int64(-1), 2
	switch c := s[1]; c {
	case '\\':
		code = '\\'
	case '"', '\'':
		if c == quote {
			code = int64(c)
		}
	case 'x':
		code, end = fixedDigits(s[2:], 2, 16), 4
	case 'u':
		code, end, multibyte = fixedDigits(s[2:], 4, 16), 6, true
	case 'U':
		code, end, multibyte = fixedDigits(s[2:], 8, 16), 10, true
	case '0', '1', '2', '3':
		code, end = fixedDigits(s[1:], 3, 8), 4
	default:
		for i := range len(escapeLetters) {
			if escapeLetters[i] == c {
				code = '\a' + int64(i)
			}
		}
	}
	if !utf8.ValidRune(rune(code)) {
		return 0, false, "", ErrSyntax
	}
	return rune(code), multibyte, s[end:], nil
}

// scanLiteral measures the quoted literal at the start of s (0 if none) and, if asked, decodes it.
func scanLiteral(s string, decode bool) (value string, length int) {
	if len(s) < 2 || s[0] != '"' && s[0] != '\'' && s[0] != '`' {
		return "", 0
	}
	quote, at := s[0], 1
	for quote != '\'' && at < len(s) && ' ' <= s[at] && s[at] <= '~' && s[at] != quote && s[at] != '\\' {
		at++
	}
	if at < len(s) && s[at] == quote {
		return s[1:at], at + 1
	}
	var text []byte
	if decode {
		text = append(text, s[1:at]...)
	}
	for at < len(s) && s[at] != quote {
		r, multibyte, tail := rune(s[at]), false, s[at+1:]
		if quote != '`' {
			var err error
			if r, multibyte, tail, err = UnquoteChar(s[at:], quote); err != nil || s[at] == '\n' || quote == '\'' && at > 1 {
				return "", 0
			}
		}
		at = len(s) - len(tail)
		switch {
		case !decode || quote == '`' && r == '\r':
		case multibyte:
			text = utf8.AppendRune(text, r)
		default:
			text = append(text, byte(r))
		}
	}
	if at == len(s) {
		return "", 0
	}
	return view.String(text), at + 1
}

func QuotedPrefix(s string) (string, error) {
	if _, n := scanLiteral(s, false); n > 0 {
		return s[:n], nil
	}
	return "", ErrSyntax
}

func Unquote(s string) (string, error) {
	if value, n := scanLiteral(s, true); n > 0 && n == len(s) {
		return value, nil
	}
	return "", ErrSyntax
}
