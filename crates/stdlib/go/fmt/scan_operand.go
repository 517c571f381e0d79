package fmt

import (
	"io"
	"math"
	"reflect"
	"strconv"
	"strings"
)

const (
	signs         = "+-"
	decimalDigits = "0123456789"
	hexDigits     = decimalDigits + "abcdefABCDEF"
)

// take adds the next rune to the token if it is one of choices.
func (s *scanner) take(choices string) bool {
	return s.takeIf(func(r rune) bool { return r < 0x80 && strings.IndexByte(choices, byte(r)) >= 0 })
}

func (s *scanner) takeAll(choices string) {
	for s.take(choices) {
	}
}

// takeWord takes as much as it can of a lower-case word, in either case.
func (s *scanner) takeWord(word string) bool {
	for _, letter := range word {
		if !s.takeIf(func(r rune) bool { return r|0x20 == letter }) {
			return false
		}
	}
	return true
}

// begin moves to the first rune of an operand.
func (s *scanner) begin(verb rune, allowed, kind string) {
	s.SkipSpace()
	s.expectMore()
	if !strings.ContainsRune(allowed, verb) {
		fail("bad verb '%" + string(verb) + "' for " + kind)
	}
	s.token = s.token[:0]
}

func (s *scanner) operand(operand any, verb rune) {
	switch target := operand.(type) {
	case *int:
		*target = int(s.signed(verb, 64))
	case *string:
		*target = s.text(verb)
	case *float64:
		*target = s.float(verb, 64)
	case Scanner:
		err := target.Scan(s, verb)
		if err == io.EOF {
			err = io.ErrUnexpectedEOF
		}
		check(err)
	default:
		s.reflected(operand, verb)
	}
}

func (s *scanner) reflected(operand any, verb rune) {
	pointer := reflect.ValueOf(operand)
	if pointer.Kind() != reflect.Pointer {
		fail("type not a pointer: " + pointer.Type().String())
	}
	switch v := pointer.Elem(); {
	case v.Kind() == reflect.Bool:
		v.SetBool(s.boolean(verb))
	case v.CanInt():
		v.SetInt(s.signed(verb, v.Type().Bits()))
	case v.CanUint():
		v.SetUint(s.unsigned(verb, v.Type().Bits()))
	case v.CanFloat():
		v.SetFloat(s.float(verb, v.Type().Bits()))
	case v.CanComplex():
		v.SetComplex(s.complex(verb, v.Type().Bits()/2))
	case v.Kind() == reflect.String:
		v.SetString(s.text(verb))
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		v.SetBytes([]byte(s.text(verb)))
	default:
		fail("can't scan type: " + pointer.Type().String())
	}
}

func (s *scanner) boolean(verb rune) bool {
	s.begin(verb, "tv", "boolean")
	first := s.next()
	if first|0x20 == 't' && s.take("rR") && !s.takeWord("ue") || first|0x20 == 'f' && s.take("aA") && !s.takeWord("lse") {
		fail("syntax error scanning boolean")
	}
	return first == '1' || first|0x20 == 't'
}

func (s *scanner) character(bits int) rune {
	s.expectMore()
	r := s.next()
	if bits < 32 && r >= 1<<(bits-1) {
		fail("overflow on character value " + string(r))
	}
	return r
}

// integer reads the text of an integer, and returns it with the base to parse it in.
func (s *scanner) integer(verb rune, signed bool) (text string, base int) {
	s.begin(verb, "bdoUxXv", "integer")
	digits, base, begun := decimalDigits, 10, false
	if verb == 'U' {
		if !s.take("U") || !s.take("+") {
			fail("bad unicode format ")
		}
		s.token = s.token[:0]
	} else if signed {
		s.take(signs)
	}
	switch verb {
	case 'b':
		digits, base = "01", 2
	case 'o':
		digits, base = "01234567", 8
	case 'x', 'X', 'U':
		digits, base = hexDigits, 16
	case 'v':
		switch base, begun = 0, s.take("0"); {
		case !begun:
			digits = decimalDigits + "_"
		case s.take("bB"):
			digits = "01_"
		case s.take("xX"):
			digits = hexDigits + "_"
		default:
			s.take("oO")
			digits = "01234567_"
		}
	}
	if !begun {
		if s.expectMore(); !s.take(digits) {
			fail("expected integer")
		}
	}
	s.takeAll(digits)
	return string(s.token), base
}

func (s *scanner) signed(verb rune, bits int) int64 {
	if verb == 'c' {
		return int64(s.character(bits))
	}
	text, base := s.integer(verb, true)
	n, err := strconv.ParseInt(text, base, 64)
	check(err)
	if n != n<<(64-bits)>>(64-bits) {
		fail("integer overflow on token " + text)
	}
	return n
}

func (s *scanner) unsigned(verb rune, bits int) uint64 {
	if verb == 'c' {
		return uint64(s.character(bits))
	}
	text, base := s.integer(verb, false)
	n, err := strconv.ParseUint(text, base, 64)
	check(err)
	if n>>bits != 0 {
		fail("unsigned integer overflow on token " + text)
	}
	return n
}

const floatVerbs = "beEfFgGxXv"

func (s *scanner) floatText() string {
	s.token = s.token[:0]
	if s.takeWord("nan") {
		return string(s.token)
	}
	if s.take(signs); s.takeWord("inf") {
		return string(s.token)
	}
	digits, exponents := decimalDigits+"_", "eEpP"
	if s.take("0") && s.take("xX") {
		digits, exponents = hexDigits+"_", "pP"
	}
	if s.takeAll(digits); s.take(".") {
		s.takeAll(digits)
	}
	if s.take(exponents) {
		s.take(signs)
		s.takeAll(decimalDigits + "_")
	}
	return string(s.token)
}

// parseFloat also accepts a decimal number with a binary exponent, as %b writes it.
func parseFloat(text string, bits int) float64 {
	mantissa, exponent, scaled := strings.Cut(text, "p")
	if !scaled || strings.ContainsAny(text, "xX") {
		mantissa, exponent = text, "0"
	}
	f, err := strconv.ParseFloat(mantissa, bits)
	power := 0
	if err == nil {
		power, err = strconv.Atoi(exponent)
	}
	if problem, ok := err.(*strconv.NumError); ok {
		problem.Num = text
	}
	check(err)
	return math.Ldexp(f, power)
}

func (s *scanner) float(verb rune, bits int) float64 {
	s.begin(verb, floatVerbs, "float"+strconv.Itoa(bits))
	return parseFloat(s.floatText(), bits)
}

func (s *scanner) complex(verb rune, partBits int) complex128 {
	s.begin(verb, floatVerbs, "complex")
	bracketed := s.take("(")
	re := s.floatText()
	if r := s.peek(); r == '+' || r == '-' {
		im := string(s.next()) + s.floatText()
		if s.take("i") && (!bracketed || s.take(")")) {
			return complex(parseFloat(re, partBits), parseFloat(im, partBits))
		}
	}
	fail("syntax error scanning complex number")
	return 0
}

func (s *scanner) text(verb rune) string {
	s.begin(verb, "svqxX", "string")
	switch verb {
	case 'q':
		return s.quoted()
	case 'x', 'X':
		return s.hexText()
	}
	for s.takeIf(isWordRune) {
	}
	return string(s.token)
}

func (s *scanner) quoted() string {
	quote := s.next()
	if quote != '"' && quote != '`' {
		fail("expected quoted string")
	}
	var inside []rune
	for r := s.required(); r != quote; r = s.required() {
		if inside = append(inside, r); r == '\\' && quote == '"' {
			inside = append(inside, s.required())
		}
	}
	if quote == '`' {
		return string(inside)
	}
	text, err := strconv.Unquote(`"` + string(inside) + `"`)
	check(err)
	return text
}

func (s *scanner) hexText() string {
	var decoded []byte
	for ; s.take(hexDigits); s.token = s.token[:0] {
		b, err := strconv.ParseUint(string(s.token)+string(s.required()), 16, 8)
		if err != nil {
			fail("illegal hex digit")
		}
		decoded = append(decoded, byte(b))
	}
	if decoded == nil {
		fail("no hex data for %x string")
	}
	return string(decoded)
}
