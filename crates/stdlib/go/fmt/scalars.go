package fmt

import (
	"internal/view"
	"strconv"
	"unicode/utf8"
)

// The functions here that take a verb return false, having written nothing, when it does not apply.

// insert opens a gap of n copies of c at the given place in the output.
func (p *printer) insert(at, n int, c byte) {
	if n <= 0 {
		return
	}
	end := len(p.buf)
	p.buf = append(p.buf, make([]byte, n)...)
	copy(p.buf[at+n:], p.buf[at:end])
	gap := p.buf[at : at+n]
	for i := range gap {
		gap[i] = c
	}
}

// justify pads what was written since start to the directive's width.
func (p *printer) justify(start int, filler byte) {
	missing := p.width
	for range view.String(p.buf[start:]) {
		if missing--; missing <= 0 {
			return
		}
	}
	if p.has(minus) {
		start, filler = len(p.buf), ' '
	}
	p.insert(start, missing, filler)
}

// pad is justify with the filler that the flags ask for.
func (p *printer) pad(start int) {
	if p.width == 0 {
		return
	}
	if p.has(zero) {
		p.justify(start, '0')
	} else {
		p.justify(start, ' ')
	}
}

func (p *printer) padded(s string) {
	start := len(p.buf)
	p.put(s)
	p.pad(start)
}

func (p *printer) zeroFills() bool { return p.flags&(zero|minus) == zero }

func (p *printer) sign(negative bool) {
	switch {
	case negative:
		p.put("-")
	case p.has(plus):
		p.put("+")
	case p.has(space):
		p.put(" ")
	}
}

func (p *printer) upperCase(start int) {
	for i, c := range p.buf[start:] {
		if c >= 'a' {
			p.buf[start+i] = c - 'a' + 'A'
		}
	}
}

func (p *printer) boolean(b bool, verb rune) bool {
	switch {
	case verb != 'v' && verb != 't':
		return false
	case b:
		p.padded("true")
	default:
		p.padded("false")
	}
	return true
}

func (p *printer) signed(n int64, verb rune) bool {
	if p.flags == 0 && (verb == 'v' || verb == 'd') {
		p.buf = strconv.AppendInt(p.buf, n, 10)
		return true
	}
	return p.integer(uint64(n), n < 0, verb)
}

func (p *printer) unsigned(n uint64, verb rune) bool {
	if verb == 'v' && p.has(goSyntax) {
		p.address(n, true)
		return true
	}
	return p.integer(n, false, verb)
}

// address writes n in hexadecimal, whatever the # flag says about the prefix.
func (p *printer) address(n uint64, prefixed bool) {
	prefix := ""
	if prefixed {
		prefix = "0x"
	}
	p.digits(n, false, 16, prefix)
}

// integer takes a negative number in two's complement.
func (p *printer) integer(bits uint64, negative bool, verb rune) bool {
	start, base, prefix := len(p.buf), 10, ""
	switch verb {
	case 'v', 'd':
	case 'b':
		base, prefix = 2, "0b"
	case 'o', 'O':
		base, prefix = 8, "0"
	case 'x', 'X':
		base, prefix = 16, "0x"
	case 'c', 'q', 'U':
		p.codePoint(bits, verb)
		return true
	default:
		return false
	}
	if !p.has(sharp) {
		prefix = ""
	}
	if verb == 'O' {
		prefix = "0o" + prefix
	}
	if negative {
		bits = -bits
	}
	p.digits(bits, negative, base, prefix)
	if verb == 'X' {
		p.upperCase(start)
	}
	return true
}

func (p *printer) digits(magnitude uint64, negative bool, base int, prefix string) {
	start := len(p.buf)
	if magnitude != 0 || p.precision != 0 || !p.has(hasPrecision) {
		p.sign(negative)
		least := p.precision
		if !p.has(hasPrecision) && p.zeroFills() {
			least = p.width - (len(p.buf) - start)
		}
		p.put(prefix)
		first := len(p.buf)
		p.buf = strconv.AppendUint(p.buf, magnitude, base)
		p.insert(first, least-(len(p.buf)-first), '0')
		if prefix != "" && p.buf[first-1] == '0' && p.buf[first] == '0' {
			// Octal needs only one leading zero.
			p.buf = append(p.buf[:first], p.buf[first+1:]...)
		}
	}
	if p.width > len(p.buf)-start {
		p.justify(start, ' ')
	}
}

func (p *printer) codePoint(n uint64, verb rune) {
	start, r := len(p.buf), rune(n)
	if n > utf8.MaxRune {
		r = utf8.RuneError
	}
	switch {
	case verb == 'c':
		p.buf = utf8.AppendRune(p.buf, r)
	case verb == 'q' && p.has(plus):
		p.buf = strconv.AppendQuoteRuneToASCII(p.buf, r)
	case verb == 'q':
		p.buf = strconv.AppendQuoteRune(p.buf, r)
	default:
		p.put("U+")
		p.buf = strconv.AppendUint(p.buf, n, 16)
		p.upperCase(start)
		p.insert(start+2, max(4, p.precision)-(len(p.buf)-start-2), '0')
		if p.has(sharp) && n <= utf8.MaxRune && strconv.IsPrint(r) {
			p.put(" '" + string(r) + "'")
		}
		p.justify(start, ' ')
		return
	}
	p.pad(start)
}

// floatStyle gives strconv's format and the default precision for a verb, or 0 if it does not apply.
func floatStyle(verb rune) (style byte, precision int) {
	switch verb {
	case 'v':
		return 'g', -1
	case 'b', 'g', 'G', 'x', 'X':
		return byte(verb), -1
	case 'e', 'E', 'f':
		return byte(verb), 6
	case 'F':
		return 'f', 6
	}
	return 0, 0
}

func (p *printer) float(f float64, bits int, verb rune) bool {
	style, precision := floatStyle(verb)
	if style == 0 {
		return false
	}
	if p.has(hasPrecision) {
		precision = p.precision
	}
	start := len(p.buf)
	p.buf = strconv.AppendFloat(p.buf, f, style, precision, bits)
	if p.flags&^hasPrecision != 0 {
		p.decorateFloat(start, f-f == 0, style, precision)
	}
	return true
}

func (p *printer) decorateFloat(start int, finite bool, style byte, precision int) {
	if c := p.buf[start]; c != '-' && p.has(plus|space) {
		if c != '+' {
			p.insert(start, 1, '+')
		}
		if !p.has(plus) {
			p.buf[start] = ' '
		}
	}
	if finite && p.has(sharp) && style != 'b' {
		p.showPoint(start, style, precision)
	}
	if finite && p.zeroFills() {
		first := start
		if p.buf[start] < '0' {
			first++
		}
		p.insert(first, p.width-(len(p.buf)-start), '0')
	}
	p.justify(start, ' ')
}

// showPoint gives the number written since start a decimal point, and the zeros that %g drops.
func (p *printer) showPoint(start int, style byte, precision int) {
	exponentMark := byte('e')
	if style|0x20 == 'x' {
		exponentMark = 'p'
	}
	end, significant, hasPoint := start, 0, false
	for ; end < len(p.buf) && p.buf[end]|0x20 != exponentMark; end++ {
		if c := p.buf[end]; c == '.' {
			hasPoint = true
		} else if c > '0' || c == '0' && significant > 0 {
			significant++
		}
	}
	if !hasPoint {
		significant = max(significant, 1)
		p.insert(end, 1, '.')
		end++
	}
	if style == 'g' || style == 'G' || style == 'x' {
		if precision < 0 {
			precision = 6
		}
		p.insert(end, precision-significant, '0')
	}
}

func (p *printer) complex(c complex128, bits int, verb rune) bool {
	if style, _ := floatStyle(verb); style == 0 {
		return false
	}
	saved := p.flags
	p.put("(")
	p.float(real(c), bits/2, verb)
	p.flags |= plus
	p.float(imag(c), bits/2, verb)
	p.put("i)")
	p.flags = saved
	return true
}

func (p *printer) text(s string, verb rune) bool {
	if p.flags == 0 && (verb == 'v' || verb == 's') {
		p.put(s)
		return true
	}
	return p.styledText(s, verb)
}

func (p *printer) styledText(s string, verb rune) bool {
	start := len(p.buf)
	switch {
	case verb == 'q' || verb == 'v' && p.has(goSyntax):
		p.quote(p.truncated(s))
	case verb == 'v' || verb == 's':
		p.put(p.truncated(s))
	case verb == 'x' || verb == 'X':
		p.hex(s, verb == 'X')
	default:
		return false
	}
	p.pad(start)
	return true
}

func (p *printer) truncated(s string) string {
	if p.has(hasPrecision) {
		runes := 0
		for i := range s {
			if runes++; runes > p.precision {
				return s[:i]
			}
		}
	}
	return s
}

func (p *printer) quote(s string) {
	switch {
	case p.has(sharp) && strconv.CanBackquote(s):
		p.put("`" + s + "`")
	case p.has(plus):
		p.buf = strconv.AppendQuoteToASCII(p.buf, s)
	default:
		p.buf = strconv.AppendQuote(p.buf, s)
	}
}

func (p *printer) hex(s string, upper bool) {
	alphabet := "0123456789abcdefx"
	if upper {
		alphabet = "0123456789ABCDEFX"
	}
	if p.has(hasPrecision) {
		s = s[:min(len(s), p.precision)]
	}
	for i := range len(s) {
		if i > 0 && p.has(space) {
			p.buf = append(p.buf, ' ')
		}
		if p.has(sharp) && (i == 0 || p.has(space)) {
			p.buf = append(p.buf, '0', alphabet[16])
		}
		p.buf = append(p.buf, alphabet[s[i]>>4], alphabet[s[i]&15])
	}
}

func isTextVerb(verb rune) bool { return verb == 's' || verb == 'q' || verb == 'x' || verb == 'X' }

func (p *printer) bytes(b []byte, verb rune) {
	if isTextVerb(verb) {
		p.text(view.String(b), verb)
	} else {
		printSlice(p, b, "[]byte", verb)
	}
}

func (p *printer) openList(typeName string) {
	if p.has(goSyntax) {
		p.put(typeName + "{")
	} else {
		p.put("[")
	}
}

func (p *printer) closeList() {
	if p.has(goSyntax) {
		p.put("}")
	} else {
		p.put("]")
	}
}

// separate writes what precedes an item of a list.
func (p *printer) separate(index int) {
	if index > 0 && p.has(goSyntax) {
		p.put(", ")
	} else if index > 0 {
		p.put(" ")
	}
}
