package big

import (
	"errors"
	"fmt"
	"io"
	"strconv"
)

const MaxBase = 10 + ('z' - 'a' + 1) + ('Z' - 'A' + 1)

var (
	errNoDigits  = errors.New("number has no digits")
	errSeparator = errors.New("'_' must separate successive digits")
)

// A scanner reads the pieces of a number from text, or from a stream, and keeps the first error.
type scanner struct {
	text   string
	stream io.RuneScanner
	err    error
}

const endOfInput = -1

func (s *scanner) peek() rune {
	if s.stream == nil {
		if s.text == "" {
			return endOfInput
		}
		return rune(s.text[0])
	}
	r, _, err := s.stream.ReadRune()
	if err != nil {
		return endOfInput
	}
	s.stream.UnreadRune()
	return r
}

func (s *scanner) skip() {
	if s.stream == nil {
		s.text = s.text[1:]
	} else {
		s.stream.ReadRune()
	}
}

// accept takes the next character if it is one of choices, and otherwise returns 0.
func (s *scanner) accept(choices string) rune {
	next := s.peek()
	for _, choice := range choices {
		if next == choice {
			s.skip()
			return next
		}
	}
	return 0
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// needDigits outranks a misplaced underscore.
func (s *scanner) needDigits(values []byte) {
	if len(values) == 0 && (s.err == nil || s.err == errSeparator) {
		s.err = errNoDigits
	}
}

func (s *scanner) finished() bool { return s.err == nil && s.text == "" }

func (s *scanner) sign() (neg bool) {
	if s.peek() == endOfInput {
		s.fail(io.EOF)
	}
	return s.accept("+-") == '-'
}

func digitValue(c rune, base int) int {
	switch {
	case '0' <= c && c <= '9':
		return int(c - '0')
	case 'A' <= c && c <= 'Z' && base > 36:
		return int(c-'A') + 36
	case 'a' <= c|0x20 && c|0x20 <= 'z':
		return int(c|0x20-'a') + 10
	}
	return MaxBase
}

// digits appends the values of a run of digits. In a literal, an underscore may precede any but a first one.
func (s *scanner) digits(values []byte, base int, literal, continuing bool) []byte {
	for ; ; continuing = true {
		separated := literal && s.accept("_") != 0
		value := digitValue(s.peek(), base)
		if separated && (value >= base || !continuing) {
			s.fail(errSeparator)
		}
		if value >= base {
			return values
		}
		s.skip()
		values = append(values, byte(value))
	}
}

// mantissa reads an unsigned number, with a point if one is allowed. Base 0 reads a literal's prefix.
func (s *scanner) mantissa(z magnitude, base int, pointAllowed bool) (value magnitude, actualBase, decimals int) {
	if base != 0 && (base < 2 || base > MaxBase || pointAllowed && base != 2 && base != 8 && base != 10 && base != 16) {
		panic("invalid number base " + strconv.Itoa(base))
	}
	var values []byte
	literal, prefixed := base == 0, false
	if literal {
		base, prefixed = 10, s.accept("0") != 0
	}
	if prefixed {
		switch s.accept("bBoOxX") | 0x20 {
		case 'b':
			base = 2
		case 'o':
			base = 8
		case 'x':
			base = 16
		default:
			if values = append(values, 0); !pointAllowed {
				base = 8
			}
		}
	}
	values = s.digits(values, base, literal, prefixed)
	if whole := len(values); pointAllowed && s.accept(".") != 0 {
		values = s.digits(values, base, literal, false)
		decimals = len(values) - whole
	}
	s.needDigits(values)
	return fromDigits(z, values, base), base, decimals
}

// scaled reads an unsigned float, whose value is mant * 2**twos * 5**fives.
func (s *scanner) scaled(base int) (mant magnitude, actualBase, twos, fives int) {
	literal := base == 0
	mant, base, decimals := s.mantissa(nil, base, true)
	if twos = -decimals * trailingZeros(magnitude{Word(base)}); base == 10 {
		fives = twos
	}
	marker := s.accept("eEpP")
	if marker == 0 {
		return mant, base, twos, fives
	}
	text := ""
	if s.accept("+-") == '-' {
		text = "-"
	}
	values := s.digits(nil, 10, literal, false)
	s.needDigits(values)
	exponent, err := strconv.ParseInt(text+digitsOf(fromDigits(nil, values, 10), 10), 10, 64)
	s.fail(err)
	// Anything this large is out of range, and the sums below must not wrap.
	scale := int(min(max(exponent, -1<<60), 1<<60))
	if marker|0x20 == 'e' {
		fives += scale
	}
	return mant, base, twos + scale, fives
}

func (s *scanner) integer(z *Int, base int) {
	neg := s.sign()
	abs, _, _ := s.mantissa(z.abs, base, false)
	z.assign(neg, abs)
}

func unmarshalError(text []byte, name string) error {
	return fmt.Errorf("math/big: cannot unmarshal %q into a *big.%s", text, name)
}
