package fmt

import (
	"internal/typed"
	"unicode/utf8"
)

type flags uint16

const (
	plus flags = 1 << iota
	minus
	sharp
	space
	zero
	hasWidth
	hasPrecision
	// For %v, '+' and '#' become these two, and lose their usual meanings.
	fieldNames
	goSyntax
)

// largestNumber bounds widths, precisions and indexes.
const largestNumber = 1e6

// directive is what stands between a percent sign and its verb.
type directive struct {
	flags            flags
	width, precision int
}

func (p *printer) has(any flags) bool { return p.flags&any != 0 }

func (p *printer) Width() (int, bool)     { return p.width, p.has(hasWidth) }
func (p *printer) Precision() (int, bool) { return p.precision, p.has(hasPrecision) }

func (p *printer) Flag(c int) bool {
	return c < utf8.RuneSelf && p.has(flagFor(byte(c))) || c == '+' && p.has(fieldNames) || c == '#' && p.has(goSyntax)
}

func (p *printer) Write(b []byte) (int, error) {
	p.buf = append(p.buf, b...)
	return len(b), nil
}

func (p *printer) WriteString(s string) (int, error) {
	p.put(s)
	return len(s), nil
}

func (p *printer) put(s string) { p.buf = append(p.buf, s...) }

func flagFor(c byte) flags {
	switch c {
	case '+':
		return plus
	case '-':
		return minus
	case '#':
		return sharp
	case ' ':
		return space
	case '0':
		return zero
	}
	return 0
}

// cursor is a place in a format and among its operands.
type cursor struct {
	rest     string
	operands []any
	next     int
	// indexed says that the last thing read was an [n]; reordered, that there has been any.
	indexed, reordered, badIndex bool
}

func (p *printer) format(format string, operands []any) *printer {
	next, reordered := 0, false
	for {
		end := 0
		for end < len(format) && format[end] != '%' {
			end++
		}
		if end > 0 {
			p.buf = append(p.buf, format[:end]...)
		}
		if end == len(format) {
			break
		}
		format = format[end+1:]
		p.directive = directive{}
		if format != "" && format[0]-'a' < 'w'-'a' && next < len(operands) {
			p.operand(operands[next], rune(format[0]))
			format, next = format[1:], next+1
			continue
		}
		at := cursor{rest: format, operands: operands, next: next}
		p.readDirective(&at)
		p.applyVerb(&at)
		format, next, reordered = at.rest, at.next, reordered || at.reordered
	}
	if next < len(operands) && !reordered {
		p.extras(operands[next:])
	}
	return p
}

func (c *cursor) take(wanted byte) bool {
	if c.rest == "" || c.rest[0] != wanted {
		return false
	}
	c.rest = c.rest[1:]
	return true
}

// number reads decimal digits. An absurd number swallows the rest of the text.
func number(text string) (n int, ok bool, rest string) {
	for ; text != "" && text[0]-'0' <= 9; text = text[1:] {
		if n > largestNumber {
			return 0, false, ""
		}
		n, ok = n*10+int(text[0]-'0'), true
	}
	return n, ok, text
}

func (c *cursor) readIndex() {
	c.indexed = false
	if c.take('[') {
		c.finishIndex()
	}
}

func (c *cursor) finishIndex() {
	c.reordered = true
	end := 0
	for end < len(c.rest) && c.rest[end] != ']' {
		end++
	}
	if end == len(c.rest) || len(c.rest) < 2 {
		c.badIndex = true
		return
	}
	n, ok, junk := number(c.rest[:end])
	c.rest, c.indexed = c.rest[end+1:], ok && junk == ""
	if c.indexed && n >= 1 && n <= len(c.operands) {
		c.next = n - 1
	} else {
		c.badIndex = true
	}
}

// star takes a width or precision from the operands.
func (c *cursor) star() (n int, ok bool) {
	c.indexed = false
	if c.next >= len(c.operands) {
		return 0, false
	}
	c.next++
	if n, ok = c.operands[c.next-1].(int); !ok {
		n, ok = otherInteger(c.operands[c.next-1])
	}
	if n < -largestNumber || n > largestNumber {
		return 0, false
	}
	return n, ok
}

func (p *printer) readDirective(c *cursor) {
	for ; c.rest != "" && flagFor(c.rest[0]) != 0; c.rest = c.rest[1:] {
		p.flags |= flagFor(c.rest[0])
	}
	c.readIndex()
	var given bool
	if c.take('*') {
		p.starWidth(c)
	} else if p.width, given, c.rest = number(c.rest); given {
		p.flags |= hasWidth
		c.badIndex = c.badIndex || c.indexed
	}
	if len(c.rest) > 1 && c.take('.') {
		c.badIndex = c.badIndex || c.indexed
		c.readIndex()
		if c.take('*') {
			p.starPrecision(c)
		} else {
			p.precision, _, c.rest = number(c.rest)
			p.flags |= hasPrecision
		}
	}
	if !c.indexed {
		c.readIndex()
	}
}

func (p *printer) starWidth(c *cursor) {
	switch n, ok := c.star(); {
	case !ok:
		p.put("%!(BADWIDTH)")
	case n < 0:
		p.width, p.flags = -n, p.flags&^zero|minus|hasWidth
	default:
		p.width, p.flags = n, p.flags|hasWidth
	}
}

func (p *printer) starPrecision(c *cursor) {
	if n, ok := c.star(); ok && n >= 0 {
		p.precision, p.flags = n, p.flags|hasPrecision
	} else {
		p.put("%!(BADPREC)")
	}
}

func (p *printer) applyVerb(c *cursor) {
	if c.rest == "" {
		p.put("%!(NOVERB)")
		return
	}
	verb, size := rune(c.rest[0]), 1
	if verb >= 0x80 {
		verb, size = firstRune(c.rest)
	}
	c.rest = c.rest[size:]
	switch {
	case verb == '%':
		p.put("%")
	case c.badIndex:
		p.put("%!" + string(verb) + "(BADINDEX)")
	case c.next >= len(c.operands):
		p.put("%!" + string(verb) + "(MISSING)")
	default:
		if verb == 'w' && p.wraps {
			p.wrapped = append(p.wrapped, c.next)
		}
		if verb == 'v' || verb == 'w' {
			p.replaceFlag(plus, fieldNames)
			p.replaceFlag(sharp, goSyntax)
		}
		p.operand(c.operands[c.next], verb)
		c.next++
	}
}

func firstRune(s string) (rune, int) { return utf8.DecodeRuneInString(s) }

func (p *printer) replaceFlag(old, new flags) {
	if p.has(old) {
		p.flags = p.flags&^old | new
	}
}

func (p *printer) extras(operands []any) {
	p.directive = directive{}
	separator := "%!(EXTRA "
	for _, operand := range operands {
		p.put(separator)
		p.typeAndValue(operand)
		separator = ", "
	}
	p.put(")")
}

func (p *printer) typeAndValue(operand any) {
	if operand == nil {
		p.put("<nil>")
		return
	}
	p.put(typed.Of(operand).String + "=")
	p.operand(operand, 'v')
}
