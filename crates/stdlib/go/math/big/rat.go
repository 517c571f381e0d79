package big

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Rat is a fraction in lowest terms. The zero value is 0.
type Rat struct {
	a, b Int // an empty b stands for 1
}

func NewRat(a, b int64) *Rat { return new(Rat).SetFrac64(a, b) }

func (x *Rat) Num() *Int { return &x.a }
func (x *Rat) Sign() int { return x.a.Sign() }

func (x *Rat) IsInt() bool { return isOne(x.Denom().abs) }

func (x *Rat) Denom() *Int {
	if len(x.b.abs) == 0 {
		return NewInt(1)
	}
	return &x.b
}

// reduce sets z from a numerator and a denominator that are not parts of z.
func (z *Rat) reduce(neg bool, a, b magnitude) *Rat {
	checkDivisor(b)
	divisor := euclid(a, b, nil)
	z.a.assign(neg, quotient(z.a.abs, a, divisor))
	z.b.assign(false, quotient(z.b.abs, b, divisor))
	return z
}

func (z *Rat) SetFrac(a, b *Int) *Rat {
	return z.reduce(a.neg != b.neg, a.abs, new(Int).Set(b).abs)
}

func (z *Rat) SetFrac64(a, b int64) *Rat { return z.SetFrac(NewInt(a), NewInt(b)) }
func (z *Rat) SetInt64(x int64) *Rat     { return z.SetInt(z.a.SetInt64(x)) }
func (z *Rat) SetUint64(x uint64) *Rat   { return z.SetInt(z.a.SetUint64(x)) }
func (z *Rat) Set(x *Rat) *Rat           { return z.copyOf(x.a.neg, x) }
func (z *Rat) Abs(x *Rat) *Rat           { return z.copyOf(false, x) }
func (z *Rat) Neg(x *Rat) *Rat           { return z.copyOf(!x.a.neg, x) }

func (z *Rat) SetInt(x *Int) *Rat {
	z.a.Set(x)
	z.b.SetInt64(1)
	return z
}

func (z *Rat) copyOf(neg bool, x *Rat) *Rat {
	z.a.copyOf(neg, &x.a)
	z.b.Set(x.Denom())
	return z
}

func (z *Rat) SetFloat64(f float64) *Rat {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return nil
	}
	NewFloat(f).Rat(z)
	return z
}

func (z *Rat) Inv(x *Rat) *Rat {
	checkDivisor(x.a.abs)
	z.Set(x)
	z.a.abs, z.b.abs = z.b.abs, z.a.abs
	return z
}

// crossed returns the numerators of x and y over the product of their denominators.
func crossed(x, y *Rat) (left, right *Int) {
	return new(Int).Mul(&x.a, y.Denom()), new(Int).Mul(&y.a, x.Denom())
}

func (x *Rat) Cmp(y *Rat) int {
	left, right := crossed(x, y)
	return left.Cmp(right)
}

// over sets z to a numerator over the product of the denominators of x and y.
func (z *Rat) over(a *Int, x, y *Rat) *Rat {
	return z.reduce(a.neg, a.abs, multiply(nil, x.Denom().abs, y.Denom().abs))
}

func (z *Rat) Add(x, y *Rat) *Rat { return z.sum(x, y, (*Int).Add) }
func (z *Rat) Sub(x, y *Rat) *Rat { return z.sum(x, y, (*Int).Sub) }

func (z *Rat) sum(x, y *Rat, combine func(z, x, y *Int) *Int) *Rat {
	if len(x.b.abs)+len(y.b.abs) <= 2 {
		left, right := crossed(x, y)
		return z.over(combine(left, left, right), x, y)
	}
	// Only a factor that the denominators share can cancel (Knuth, 4.5.1), and it is often small.
	shared := new(Int).GCD(nil, nil, x.Denom(), y.Denom())
	xOnly, yOnly := new(Int).Quo(x.Denom(), shared), new(Int).Quo(y.Denom(), shared)
	a := new(Int).Mul(&x.a, yOnly)
	z.reduce(combine(a, a, new(Int).Mul(&y.a, xOnly)).neg, a.abs, shared.abs)
	z.b.Mul(z.b.Mul(&z.b, xOnly), yOnly)
	return z
}

func (z *Rat) Mul(x, y *Rat) *Rat { return z.over(new(Int).Mul(&x.a, &y.a), x, y) }

func (z *Rat) Quo(x, y *Rat) *Rat {
	left, right := crossed(x, y)
	return z.reduce(left.neg != right.neg, left.abs, right.abs)
}

// approximate has enough bits to round to any hardware float as x itself would.
func (x *Rat) approximate() *Float {
	mant, exp := stickyQuotient(x.a.abs, x.Denom().abs, 64)
	return (&Float{prec: MaxPrec}).round(x.a.neg, mant, exp)
}

func (x *Rat) Float32() (f float32, exact bool) {
	f, acc := x.approximate().Float32()
	return f, acc == Exact
}

func (x *Rat) Float64() (f float64, exact bool) {
	f, acc := x.approximate().Float64()
	return f, acc == Exact
}

func (x *Rat) String() string { return x.a.String() + "/" + x.Denom().String() }

func (x *Rat) RatString() string {
	if x.IsInt() {
		return x.a.String()
	}
	return x.String()
}

// FloatString rounds halves away from zero.
func (x *Rat) FloatString(prec int) string {
	prec = max(prec, 0)
	b := x.Denom().abs
	q, r := divide(nil, nil, multiply(nil, x.a.abs, smallPower(10, prec)), b)
	if compare(add(r, r, r), b) >= 0 {
		q = add(q, q, one)
	}
	digits := digitsOf(q, 10)
	return minus(x.a.neg) + decimal{digits, len(digits) - prec}.fixed(prec)
}

func (x *Rat) FloatPrec() (n int, exact bool) {
	twos, fives := trailingZeros(x.Denom().abs), 0
	rest := shiftRight(nil, x.Denom().abs, uint(twos))
	// Powers of five go in doubling batches, then in halving ones.
	for batch, growing := 1, true; batch > 0; {
		q, r := divide(nil, nil, rest, smallPower(5, batch))
		if len(r) == 0 {
			rest, fives = q, fives+batch
		}
		if growing = growing && len(r) == 0; growing {
			batch *= 2
		} else {
			batch /= 2
		}
	}
	return max(twos, fives), isOne(rest)
}

func (z *Rat) SetString(s string) (*Rat, bool) {
	in := &scanner{text: s}
	neg := in.sign()
	if strings.Contains(s, "/") {
		a, _, _ := in.mantissa(nil, 0, false)
		slash := in.accept("/")
		if b, _, _ := in.mantissa(nil, 0, false); slash != 0 && in.finished() && len(b) > 0 {
			return z.reduce(neg, a, b), true
		}
		return nil, false
	}
	a, _, twos, fives := in.scaled(0)
	if len(a) == 0 {
		twos, fives = 0, 0
	}
	if !in.finished() || max(fives, -fives) > 1e6 || max(twos, -twos) > 1e7 {
		return nil, false
	}
	a = shiftLeft(a, multiply(a, a, smallPower(5, max(fives, 0))), uint(max(twos, 0)))
	return z.reduce(neg, a, shiftLeft(nil, smallPower(5, max(-fives, 0)), uint(max(-twos, 0)))), true
}

func (z *Rat) Scan(s fmt.ScanState, ch rune) error {
	token, err := s.Token(true, func(r rune) bool { return strings.ContainsRune("0123456789+-./eE", r) })
	if err != nil {
		return err
	}
	if !strings.ContainsRune("efgEFGv", ch) {
		return errors.New("Rat.Scan: invalid verb")
	}
	if _, ok := z.SetString(string(token)); !ok {
		return errors.New("Rat.Scan: invalid syntax")
	}
	return nil
}

func (x *Rat) AppendText(b []byte) ([]byte, error)   { return append(b, x.RatString()...), nil }
func (x *Rat) MarshalText() (text []byte, err error) { return x.AppendText(nil) }

func (z *Rat) UnmarshalText(text []byte) error {
	if _, ok := z.SetString(string(text)); !ok {
		return unmarshalError(text, "Rat")
	}
	return nil
}

func (x *Rat) GobEncode() ([]byte, error) {
	if x == nil {
		return nil, nil
	}
	a := x.a.Bytes()
	buf := binary.BigEndian.AppendUint32(gobHeader(x.a.neg), uint32(len(a)))
	return append(append(buf, a...), x.b.Bytes()...), nil
}

func (z *Rat) GobDecode(buf []byte) error {
	if len(buf) == 0 {
		*z = Rat{}
		return nil
	}
	if err := checkGobVersion("Rat", buf[0]>>1); err != nil && len(buf) >= 5 {
		return err
	}
	if len(buf) < 5 || int(binary.BigEndian.Uint32(buf[1:])) > len(buf)-5 {
		return errors.New("Rat.GobDecode: buffer too small")
	}
	split := 5 + int(binary.BigEndian.Uint32(buf[1:]))
	z.a.assign(buf[0]&1 != 0, z.a.SetBytes(buf[5:split]).abs)
	z.b.SetBytes(buf[split:])
	return nil
}
