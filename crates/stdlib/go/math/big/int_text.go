package big

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

func minus(neg bool) string {
	if neg {
		return "-"
	}
	return ""
}

func (x *Int) Text(base int) string {
	if x == nil {
		return "<nil>"
	}
	return minus(x.neg) + digitsOf(x.abs, base)
}

func (x *Int) String() string                               { return x.Text(10) }
func (x *Int) Append(buf []byte, base int) []byte           { return append(buf, x.Text(base)...) }
func (x *Int) AppendText(b []byte) (text []byte, err error) { return x.Append(b, 10), nil }
func (x *Int) MarshalText() (text []byte, err error)        { return x.AppendText(nil) }

func (x *Int) MarshalJSON() ([]byte, error) {
	if x == nil {
		return []byte("null"), nil
	}
	return x.MarshalText()
}

func (z *Int) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	return z.UnmarshalText(text)
}

func (z *Int) UnmarshalText(text []byte) error {
	if _, ok := z.SetString(string(text), 0); !ok {
		return unmarshalError(text, "Int")
	}
	return nil
}

func (z *Int) SetString(s string, base int) (*Int, bool) {
	in := &scanner{text: s}
	if in.integer(z, base); !in.finished() {
		return nil, false
	}
	return z, true
}

// verbBase is 0 for a verb that is not for integers.
func verbBase(verb rune) int {
	switch verb {
	case 'b':
		return 2
	case 'o', 'O':
		return 8
	case 'd', 's', 'v':
		return 10
	case 'x', 'X':
		return 16
	}
	return 0
}

func (z *Int) Scan(s fmt.ScanState, ch rune) error {
	base := verbBase(ch)
	if base == 0 || ch == 'O' {
		return errors.New("Int.Scan: invalid verb")
	}
	if ch == 's' || ch == 'v' {
		base = 0
	}
	s.SkipSpace()
	in := &scanner{stream: s}
	in.integer(z, base)
	return in.err
}

func signFor(s fmt.State, neg bool) string {
	switch {
	case neg:
		return "-"
	case s.Flag('+'):
		return "+"
	case s.Flag(' '):
		return " "
	}
	return ""
}

func writePadded(s fmt.State, prefix, body string, zeros bool) {
	width, _ := s.Width()
	missing := max(width-len(prefix)-len(body), 0)
	switch {
	case zeros:
		body = strings.Repeat("0", missing) + body
	case s.Flag('-'):
		body += strings.Repeat(" ", missing)
	default:
		prefix = strings.Repeat(" ", missing) + prefix
	}
	io.WriteString(s, prefix+body)
}

func (x *Int) Format(s fmt.State, ch rune) {
	base := verbBase(ch)
	if base == 0 {
		io.WriteString(s, "%!"+string(ch)+"(big.Int="+x.String()+")")
		return
	}
	if x == nil {
		io.WriteString(s, "<nil>")
		return
	}
	prefix, digits := signFor(s, x.neg), digitsOf(x.abs, base)
	switch {
	case ch == 'O':
		prefix += "0o"
	case ch == 'o' && s.Flag('#'):
		prefix += "0"
	case base != 10 && s.Flag('#'):
		prefix += "0" + string(ch)
	}
	if ch == 'X' {
		digits = strings.ToUpper(digits)
	}
	precision, precise := s.Precision()
	if precise && precision == 0 && digits == "0" {
		return
	}
	digits = strings.Repeat("0", max(precision-len(digits), 0)) + digits
	writePadded(s, prefix, digits, s.Flag('0') && !s.Flag('-') && !precise)
}

const gobVersion = 1

// gobHeader is the first byte of an encoded Int or Rat.
func gobHeader(neg bool) []byte { return []byte{gobVersion<<1 | byte(len(minus(neg)))} }

func checkGobVersion(name string, version byte) error {
	if version != gobVersion {
		return errors.New(name + ".GobDecode: encoding version " + strconv.Itoa(int(version)) + " not supported")
	}
	return nil
}

func (x *Int) GobEncode() ([]byte, error) {
	if x == nil {
		return nil, nil
	}
	return append(gobHeader(x.neg), x.Bytes()...), nil
}

func (z *Int) GobDecode(buf []byte) error {
	if len(buf) == 0 {
		*z = Int{}
		return nil
	}
	err := checkGobVersion("Int", buf[0]>>1)
	if err == nil {
		z.assign(buf[0]&1 != 0, z.SetBytes(buf[1:]).abs)
	}
	return err
}
