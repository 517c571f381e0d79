package strconv

import (
	"errors"
	"internal/view"
)

var ErrRange = errors.New("value out of range")
var ErrSyntax = errors.New("invalid syntax")

// NumError tells which function refused which text, and why.
type NumError struct {
	Func string
	Num  string
	Err  error
}

func (e *NumError) Error() string {
	return "strconv." + e.Func + ": parsing " + Quote(e.Num) + ": " + e.Err.Error()
}

func (e *NumError) Unwrap() error { return e.Err }

// refusal copies the text, which callers may have borrowed from a buffer.
func refusal(function, text string, cause error) error {
	if cause == nil {
		return nil
	}
	return &NumError{function, string(view.Bytes(text)), cause}
}

func isSign(c byte) bool { return c == '+' || c == '-' }

func ParseBool(str string) (bool, error) {
	switch str {
	case "true", "True", "TRUE", "t", "T", "1":
		return true, nil
	case "false", "False", "FALSE", "f", "F", "0":
		return false, nil
	}
	return false, refusal("ParseBool", str, ErrSyntax)
}

// digitValue is 36 for a byte that is a digit in no base.
func digitValue(c byte) uint64 {
	if c-'0' < 10 {
		return uint64(c - '0')
	}
	if letter := c | 0x20 - 'a'; letter < 26 {
		return uint64(letter) + 10
	}
	return 36
}

// literalBase splits the base prefix off an integer literal.
func literalBase(s string) (base int, digits string) {
	if s[0] != '0' {
		return 10, s
	}
	if len(s) > 2 {
		switch s[1] {
		case 'b', 'B':
			return 2, s[2:]
		case 'o', 'O':
			return 8, s[2:]
		case 'x', 'X':
			return 16, s[2:]
		}
	}
	return 8, s[1:]
}

func parseUnsigned(s string, base, bitSize int) (uint64, error) {
	literal, prefixed := base == 0, false
	switch {
	case s == "":
		return 0, ErrSyntax
	case literal:
		base, s = literalBase(s)
		prefixed = base != 10
	case base < 2 || base > 36:
		return 0, errors.New("invalid base " + Itoa(base))
	}
	if bitSize < 0 || bitSize > 64 {
		return 0, errors.New("invalid bit size " + Itoa(bitSize))
	}
	largest := ^uint64(0) >> uint(-bitSize&63)
	var n uint64
	strayUnderscore := false
	for i := 0; i < len(s); i++ {
		digit := digitValue(s[i])
		if digit >= uint64(base) {
			if s[i] != '_' || !literal {
				return 0, ErrSyntax
			}
			strayUnderscore = strayUnderscore || i == 0 && !prefixed || i+1 == len(s) || s[i+1] == '_'
			continue
		}
		if n >= 1<<58 && n > (^uint64(0)-digit)/uint64(base) {
			return largest, ErrRange
		}
		if n = n*uint64(base) + digit; n > largest {
			return largest, ErrRange
		}
	}
	if strayUnderscore {
		return 0, ErrSyntax
	}
	return n, nil
}

func parseSigned(s string, base, bitSize int) (int64, error) {
	negative := s != "" && s[0] == '-'
	if s != "" && isSign(s[0]) {
		s = s[1:]
	}
	n, err := parseUnsigned(s, base, bitSize)
	if err != nil && err != ErrRange {
		return 0, err
	}
	limit := uint64(1) << uint((bitSize-1)&63)
	if !negative {
		limit--
	}
	if n > limit {
		n, err = limit, ErrRange
	}
	if negative {
		n = -n
	}
	return int64(n), err
}

func ParseUint(s string, base int, bitSize int) (uint64, error) {
	n, err := parseUnsigned(s, base, bitSize)
	return n, refusal("ParseUint", s, err)
}

func ParseInt(s string, base int, bitSize int) (i int64, err error) {
	i, err = parseSigned(s, base, bitSize)
	return i, refusal("ParseInt", s, err)
}

func Atoi(s string) (int, error) {
	// Up to 18 plain digits cannot overflow.
	n, i := 0, 0
	for ; i < len(s) && s[i]-'0' < 10; i++ {
		n = n*10 + int(s[i]-'0')
	}
	if i == len(s) && uint(i-1) < 18 {
		return n, nil
	}
	wide, err := parseSigned(s, 10, 64)
	return int(wide), refusal("Atoi", s, err)
}

// floatPrefix converts the float at the start of s. Its length is 0 if there is none.
func floatPrefix(s string, bitSize int) (f float64, length int)

func parseFloat(s string, bitSize int) (float64, error) {
	f, length := floatPrefix(s, bitSize)
	if length == 0 || length < len(s) {
		return 0, ErrSyntax
	}
	// The words for infinity end in a letter that ends no number.
	if f-f != 0 && f == f && s[len(s)-1] <= '9' {
		return f, ErrRange
	}
	return f, nil
}

func ParseFloat(s string, bitSize int) (float64, error) {
	f, err := parseFloat(s, bitSize)
	return f, refusal("ParseFloat", s, err)
}

// complexParts splits the forms N, Ni and N±Ni, which may stand in parentheses.
func complexParts(s string) (re, im string, ok bool) {
	if len(s) > 1 && s[0] == '(' && s[len(s)-1] == ')' {
		s = s[1 : len(s)-1]
	}
	_, n := floatPrefix(s, 64)
	first, rest := s[:n], s[n:]
	switch {
	case n == 0:
		return "", "", false
	case rest == "":
		return first, "0", true
	case rest == "i":
		return "0", first, true
	case !isSign(rest[0]):
		return "", "", false
	case rest[0] == '+' && len(rest) > 1 && rest[1] != '+':
		rest = rest[1:] // NaN takes no sign
	}
	_, n = floatPrefix(rest, 64)
	return first, rest[:n], n > 0 && rest[n:] == "i"
}

func ParseComplex(s string, bitSize int) (complex128, error) {
	re, im, ok := complexParts(s)
	if !ok {
		return 0, refusal("ParseComplex", s, ErrSyntax)
	}
	partSize := 64
	if bitSize == 64 {
		partSize = 32
	}
	x, err := parseFloat(re, partSize)
	y, imagErr := parseFloat(im, partSize)
	if err == nil {
		err = imagErr
	}
	return complex(x, y), refusal("ParseComplex", s, err)
}
