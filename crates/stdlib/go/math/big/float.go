package big

import (
	"math"
	"strconv"
)

const (
	MaxExp  = math.MaxInt32
	MinExp  = math.MinInt32
	MaxPrec = math.MaxUint32
)

// RoundingMode says which neighbour stands in for a value that has too many bits.
type RoundingMode byte

const (
	ToNearestEven RoundingMode = iota
	ToNearestAway
	ToZero
	AwayFromZero
	ToNegativeInf
	ToPositiveInf
)

const (
	Trunc = ToZero
	Floor = ToNegativeInf
	Round = ToNearestEven
	Ceil  = ToPositiveInf
)

func (i RoundingMode) String() string {
	if i > ToPositiveInf {
		return "RoundingMode(" + strconv.Itoa(int(i)) + ")"
	}
	return [...]string{"ToNearestEven", "ToNearestAway", "ToZero", "AwayFromZero", "ToNegativeInf", "ToPositiveInf"}[i]
}

// roundsAway decides for an inexact value; half compares what is dropped with half a unit.
func (i RoundingMode) roundsAway(neg bool, half int, odd bool) bool {
	switch i {
	case ToNearestEven:
		return half > 0 || half == 0 && odd
	case ToNearestAway:
		return half >= 0
	}
	return i == AwayFromZero || i == ToNegativeInf && neg || i == ToPositiveInf && !neg
}

// Accuracy says on which side of the exact value a result lies.
type Accuracy int8

const (
	Below Accuracy = -1
	Exact Accuracy = 0
	Above Accuracy = +1
)

func (i Accuracy) String() string {
	if i < Below || i > Above {
		return "Accuracy(" + strconv.Itoa(int(i)) + ")"
	}
	return [...]string{"Below", "Exact", "Above"}[i-Below]
}

// inexact is the accuracy of a result that is farther from zero than the truth, or nearer.
func inexact(neg, farther bool) Accuracy {
	if neg == farther {
		return Below
	}
	return Above
}

// ErrNaN is the panic of an operation whose result is not a number.
type ErrNaN struct{ msg string }

func (err ErrNaN) Error() string { return err.msg }

// Float is a binary floating-point number of a chosen precision. The zero value is 0.
type Float struct {
	prec     uint32
	mode     RoundingMode
	acc      Accuracy
	neg, inf bool
	// A finite value is mant << exp, with mant odd or zero. A mant is shared, and never written to.
	mant []Word
	exp  int
}

func NewFloat(x float64) *Float {
	if x != x {
		panic(ErrNaN{"NewFloat(NaN)"})
	}
	return new(Float).SetFloat64(x)
}

func (x *Float) Prec() uint         { return uint(x.prec) }
func (x *Float) MinPrec() uint      { return uint(bitLength(x.mant)) }
func (x *Float) Mode() RoundingMode { return x.mode }
func (x *Float) Acc() Accuracy      { return x.acc }
func (x *Float) Signbit() bool      { return x.neg }
func (x *Float) IsInf() bool        { return x.inf }
func (x *Float) IsInt() bool        { return !x.inf && x.exp >= 0 }
func (x *Float) isZero() bool       { return !x.inf && len(x.mant) == 0 }

// top is the exponent of x with its mantissa in [0.5, 1).
func (x *Float) top() int { return x.exp + bitLength(x.mant) }

func (x *Float) Sign() int {
	switch {
	case x.isZero():
		return 0
	case x.neg:
		return -1
	}
	return 1
}

// special sets z to a zero or an infinity.
func (z *Float) special(neg, inf bool, acc Accuracy) *Float {
	z.neg, z.inf, z.acc, z.mant, z.exp = neg, inf, acc, nil, 0
	return z
}

// dropBits rounds away the lowest n bits of mant, not all of which are zero.
func dropBits(mant magnitude, n int, neg bool, mode RoundingMode) (magnitude, Accuracy) {
	half := -1
	if bitAt(mant, n-1) != 0 {
		half = min(n-1-trailingZeros(mant), 1)
	}
	kept := shiftRight(nil, mant, uint(n))
	away := mode.roundsAway(neg, half, bitAt(kept, 0) != 0)
	if away {
		kept = add(kept, kept, one)
	}
	return kept, inexact(neg, away)
}

// round sets z to mant << exp, in z's precision and mode.
func (z *Float) round(neg bool, mant magnitude, exp int) *Float {
	acc := Exact
	if len(mant) == 0 || exp+bitLength(mant) < MinExp || z.prec == 0 {
		if len(mant) > 0 {
			acc = inexact(neg, false)
		}
		return z.special(neg, false, acc)
	}
	if excess := bitLength(mant) - int(z.prec); excess > trailingZeros(mant) {
		mant, acc = dropBits(mant, excess, neg, z.mode)
		exp += excess
	}
	if exp+bitLength(mant) > MaxExp {
		return z.special(neg, true, inexact(neg, true))
	}
	if zeros := trailingZeros(mant); zeros > 0 {
		mant, exp = shiftRight(nil, mant, uint(zeros)), exp+zeros
	}
	z.neg, z.inf, z.acc, z.mant, z.exp = neg, false, acc, mant, exp
	return z
}

// orPrec gives z a precision if it has none.
func (z *Float) orPrec(prec uint32) *Float {
	if z.prec == 0 {
		z.prec = prec
	}
	return z
}

// adopt rounds x, with a sign and a scale, into z.
func (z *Float) adopt(neg bool, x *Float, scale int) *Float {
	if x.inf {
		return z.SetInf(neg)
	}
	return z.round(neg, x.mant, x.exp+scale)
}

func (z *Float) SetInf(signbit bool) *Float { return z.special(signbit, true, Exact) }
func (z *Float) Set(x *Float) *Float        { return z.orPrec(x.prec).adopt(x.neg, x, 0) }
func (z *Float) SetInt64(x int64) *Float    { return z.SetInt(NewInt(x)) }
func (z *Float) SetUint64(x uint64) *Float  { return z.orPrec(64).round(false, setWord(nil, x), 0) }

func (z *Float) SetPrec(prec uint) *Float {
	z.prec = uint32(min(prec, MaxPrec))
	return z.adopt(z.neg, z, 0)
}

func (z *Float) SetMode(mode RoundingMode) *Float {
	z.mode, z.acc = mode, Exact
	return z
}

func (z *Float) Copy(x *Float) *Float {
	*z = *x
	return z
}

func (z *Float) Abs(x *Float) *Float {
	z.Set(x).neg = false
	return z
}

func (z *Float) Neg(x *Float) *Float {
	neg := !x.neg
	z.Set(x).neg = neg
	return z
}

func (z *Float) SetInt(x *Int) *Float {
	return z.orPrec(uint32(max(x.BitLen(), 64))).round(x.neg, new(Int).Set(x).abs, 0)
}

func (z *Float) SetRat(x *Rat) *Float {
	return z.Quo(new(Float).SetInt(x.Num()), new(Float).SetInt(x.Denom()))
}

func (z *Float) SetFloat64(x float64) *Float {
	if z.orPrec(53); x != x {
		panic(ErrNaN{"Float.SetFloat64(NaN)"})
	}
	if math.IsInf(x, 0) {
		return z.SetInf(x < 0)
	}
	fraction, exp := math.Frexp(math.Abs(x))
	return z.round(math.Signbit(x), setWord(nil, uint64(fraction*(1<<53))), exp-53)
}

func (x *Float) MantExp(mant *Float) (exp int) {
	if exp = x.top(); mant != nil {
		mant.Copy(x).exp -= exp
	}
	return exp
}

func (z *Float) SetMantExp(mant *Float, exp int) *Float {
	return z.Copy(mant).adopt(z.neg, z, min(max(exp, -1<<40), 1<<40))
}

func (x *Float) Cmp(y *Float) int {
	sign := x.Sign()
	switch {
	case sign != y.Sign():
		return min(max(sign-y.Sign(), -1), 1)
	case x.inf && y.inf:
		return 0
	case x.inf || !y.inf && x.top() > y.top():
		return sign
	case y.inf || x.top() < y.top():
		return -sign
	}
	exp := min(x.exp, y.exp)
	return sign * compare(x.scaledTo(exp), y.scaledTo(exp))
}

// scaledTo is |x| in units of 1<<exp, truncated.
func (x *Float) scaledTo(exp int) magnitude {
	if exp > x.exp {
		return shiftRight(nil, x.mant, uint(exp-x.exp))
	}
	return shiftLeft(nil, x.mant, uint(x.exp-exp))
}

func (z *Float) Add(x, y *Float) *Float {
	return z.sum(x, y, y.neg, "addition of infinities with opposite signs")
}

func (z *Float) Sub(x, y *Float) *Float {
	return z.sum(x, y, !y.neg, "subtraction of infinities with equal signs")
}

func (z *Float) undefined(complaint string) {
	z.special(false, false, Exact)
	panic(ErrNaN{complaint})
}

func (z *Float) sum(x, y *Float, yNeg bool, complaint string) *Float {
	z.orPrec(max(x.prec, y.prec))
	switch {
	case x.inf && y.inf && x.neg != yNeg:
		z.undefined(complaint)
	case x.isZero() && y.isZero():
		return z.special(x.neg && yNeg, false, Exact)
	case x.inf || y.isZero():
		return z.adopt(x.neg, x, 0)
	case y.inf || x.isZero():
		return z.adopt(yNeg, y, 0)
	}
	xNeg := x.neg
	if x.top() < y.top() {
		x, y, xNeg, yNeg = y, x, yNeg, xNeg
	}
	// A term wholly below the other's bits and the result's can only tip the rounding.
	if floor := min(x.exp, x.top()-int(z.prec)) - 3; y.top() < floor {
		y = &Float{mant: one, exp: floor}
	}
	exp := min(x.exp, y.exp)
	total := new(Int).sum(xNeg, x.scaledTo(exp), yNeg, y.scaledTo(exp))
	return z.round(total.neg || len(total.abs) == 0 && z.mode == ToNegativeInf, total.abs, exp)
}

func (z *Float) Mul(x, y *Float) *Float {
	z.orPrec(max(x.prec, y.prec))
	if !x.inf && !y.inf {
		return z.round(x.neg != y.neg, multiply(nil, x.mant, y.mant), x.exp+y.exp)
	}
	if x.isZero() || y.isZero() {
		z.undefined("multiplication of zero with infinity")
	}
	return z.SetInf(x.neg != y.neg)
}

// sticky appends a bit that records whether anything was lost.
func sticky(mant magnitude, lost bool) magnitude {
	if mant = shiftLeft(mant, mant, 1); lost {
		mant[0] |= 1
	}
	return mant
}

// stickyQuotient is x/y with more than prec bits, the last of them sticky.
func stickyQuotient(x, y magnitude, prec int) (mant magnitude, exp int) {
	scale := max(prec+2+bitLength(y)-bitLength(x), 0)
	q, r := divide(nil, nil, shiftLeft(nil, x, uint(scale)), y)
	return sticky(q, len(r) > 0), -scale - 1
}

func (z *Float) Quo(x, y *Float) *Float {
	z.orPrec(max(x.prec, y.prec))
	if x.inf && y.inf || x.isZero() && y.isZero() {
		z.undefined("division of zero by zero or infinity by infinity")
	}
	if len(x.mant) == 0 || len(y.mant) == 0 {
		return z.special(x.neg != y.neg, x.inf || y.isZero(), Exact)
	}
	mant, exp := stickyQuotient(x.mant, y.mant, int(z.prec))
	return z.round(x.neg != y.neg, mant, exp+x.exp-y.exp)
}

func (z *Float) Sqrt(x *Float) *Float {
	if z.orPrec(x.prec); x.Sign() < 0 {
		panic(ErrNaN{"square root of negative operand"})
	}
	if len(x.mant) == 0 {
		return z.Set(x)
	}
	exp := min(x.exp, x.top()-2*int(z.prec)-4) &^ 1
	square := x.scaledTo(exp)
	root := squareRoot(nil, square)
	lost := compare(multiply(nil, root, root), square) != 0
	return z.round(false, sticky(root, lost), exp/2-1)
}

// truncation is the accuracy of x without its fraction.
func (x *Float) truncation() Accuracy {
	if x.IsInt() {
		return Exact
	}
	return inexact(x.neg, false)
}

func (x *Float) Int(z *Int) (*Int, Accuracy) {
	if x.inf {
		return nil, x.truncation()
	}
	return orNew(z).assign(x.neg, x.scaledTo(0)), x.truncation()
}

func (x *Float) Rat(z *Rat) (*Rat, Accuracy) {
	if x.inf {
		return nil, x.truncation()
	}
	z = orNew(z)
	exp := min(x.exp, 0)
	z.a.assign(x.neg, x.scaledTo(exp))
	z.b.assign(false, shiftLeft(z.b.abs, one, uint(-exp)))
	return z, Exact
}

func (x *Float) Int64() (int64, Accuracy) {
	if !x.inf && x.top() <= 64 {
		if whole, acc := x.Int(nil); whole.IsInt64() {
			return whole.Int64(), acc
		}
	}
	if x.neg {
		return math.MinInt64, Above
	}
	return math.MaxInt64, Below
}

func (x *Float) Uint64() (uint64, Accuracy) {
	switch {
	case x.Sign() < 0:
		return 0, Above
	case x.inf || x.top() > 64:
		return math.MaxUint64, Below
	}
	// Go calls the result exact whenever the mantissa fits, even if it has a fraction.
	whole := uint64(wordAt(x.scaledTo(0), 0))
	if whole == 0 || x.MinPrec() > 64 {
		return whole, x.truncation()
	}
	return whole, Exact
}

// hardware rounds x to a format whose smallest unit is 1<<lowest and whose values are below 1<<highest.
func (x *Float) hardware(prec, lowest, highest int) (f float64, acc Accuracy) {
	mant, exp := x.mant, x.exp
	if unit := max(x.top()-prec, lowest); unit > exp {
		mant, acc = dropBits(mant, unit-exp, x.neg, ToNearestEven)
		exp = unit
	}
	switch {
	case x.inf:
		f = math.Inf(1)
	case exp+bitLength(mant) > highest:
		f, acc = math.Inf(1), inexact(x.neg, true)
	default:
		f = math.Ldexp(float64(wordAt(mant, 0)), exp)
	}
	if x.neg {
		return -f, acc
	}
	return f, acc
}

func (x *Float) Float64() (float64, Accuracy) { return x.hardware(53, -1074, 1024) }

func (x *Float) Float32() (float32, Accuracy) {
	f, acc := x.hardware(24, -149, 128)
	return float32(f), acc
}
