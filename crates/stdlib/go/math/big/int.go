package big

import (
	"math/rand"
)

// Int is a signed integer. The zero value is 0. Copy one with Set, since operations reuse its memory.
type Int struct {
	neg bool
	abs []Word
}

var one = magnitude{1}

func NewInt(x int64) *Int { return new(Int).SetInt64(x) }

func (z *Int) assign(neg bool, abs magnitude) *Int {
	z.neg, z.abs = neg && len(abs) > 0, abs
	return z
}

func (z *Int) copyOf(neg bool, x *Int) *Int { return z.assign(neg, append(z.abs[:0], x.abs...)) }

func (z *Int) Set(x *Int) *Int         { return z.copyOf(x.neg, x) }
func (z *Int) Abs(x *Int) *Int         { return z.copyOf(false, x) }
func (z *Int) Neg(x *Int) *Int         { return z.copyOf(!x.neg, x) }
func (z *Int) SetInt64(x int64) *Int   { return z.assign(x < 0, setWord(z.abs, uint64(max(x, -x)))) }
func (z *Int) SetUint64(x uint64) *Int { return z.assign(false, setWord(z.abs, x)) }
func (z *Int) SetBits(abs []Word) *Int { return z.assign(false, trimmed(abs)) }
func (x *Int) Bits() []Word            { return x.abs }
func (x *Int) BitLen() int             { return bitLength(x.abs) }
func (x *Int) TrailingZeroBits() uint  { return uint(trailingZeros(x.abs)) }
func (x *Int) Uint64() uint64          { return uint64(wordAt(x.abs, 0)) }
func (x *Int) Int64() int64            { return int64(x.Uint64()) * int64(x.Sign()) }
func (x *Int) IsUint64() bool          { return len(x.abs) <= 1 && !x.neg }
func (x *Int) IsInt64() bool           { return len(x.abs) <= 1 && (x.Int64() < 0) == x.neg }
func (x *Int) CmpAbs(y *Int) int       { return compare(x.abs, y.abs) }

func (x *Int) Float64() (float64, Accuracy) { return new(Float).SetInt(x).Float64() }

func (x *Int) Sign() int {
	if x.neg {
		return -1
	}
	return min(len(x.abs), 1)
}

func (x *Int) Cmp(y *Int) (r int) {
	switch {
	case x.neg && y.neg:
		return compare(y.abs, x.abs)
	case x.neg:
		return -1
	case y.neg:
		return 1
	}
	return compare(x.abs, y.abs)
}

func (z *Int) sum(xNeg bool, x magnitude, yNeg bool, y magnitude) *Int {
	switch {
	case xNeg == yNeg:
		return z.assign(xNeg, add(z.abs, x, y))
	case compare(x, y) < 0:
		return z.assign(yNeg, subtract(z.abs, y, x))
	}
	return z.assign(xNeg, subtract(z.abs, x, y))
}

func (z *Int) Add(x, y *Int) *Int { return z.sum(x.neg, x.abs, y.neg, y.abs) }
func (z *Int) Sub(x, y *Int) *Int { return z.sum(x.neg, x.abs, !y.neg, y.abs) }
func (z *Int) Mul(x, y *Int) *Int { return z.assign(x.neg != y.neg, multiply(z.abs, x.abs, y.abs)) }
func (z *Int) Quo(x, y *Int) *Int { return z.assign(x.neg != y.neg, quotient(z.abs, x.abs, y.abs)) }
func (z *Int) Rem(x, y *Int) *Int { return z.assign(x.neg, remainder(z.abs, x.abs, y.abs)) }
func (z *Int) Not(x *Int) *Int    { return z.sum(!x.neg, x.abs, true, one) }

func (z *Int) QuoRem(x, y, r *Int) (*Int, *Int) {
	xNeg, yNeg := x.neg, y.neg
	q, rest := divide(z.abs, r.abs, x.abs, y.abs)
	return z.assign(xNeg != yNeg, q), r.assign(xNeg, rest)
}

// divideStepping truncates, then moves an inexact quotient away from zero if away says so.
func (z *Int) divideStepping(x, y, r *Int, away func(negative bool, y *Int) bool) (*Int, *Int) {
	if y == z || y == r {
		y = new(Int).Set(y)
	}
	negative := x.neg != y.neg
	if z.QuoRem(x, y, r); len(r.abs) > 0 && away(negative, y) {
		z.assign(negative, add(z.abs, z.abs, one))
		r.assign(!r.neg, subtract(r.abs, y.abs, r.abs))
	}
	return z, r
}

func (z *Int) DivMod(x, y, m *Int) (*Int, *Int) {
	return z.divideStepping(x, y, m, func(bool, *Int) bool { return m.neg })
}

func (z *Int) Div(x, y *Int) *Int {
	if !x.neg {
		return z.Quo(x, y)
	}
	z.DivMod(x, y, new(Int))
	return z
}

func (z *Int) Mod(x, y *Int) *Int {
	if !x.neg {
		return z.Rem(x, y)
	}
	new(Int).DivMod(x, y, z)
	return z
}

func (z *Int) Divide(x, y, r *Int, mode RoundingMode) (*Int, *Int) {
	if mode != Trunc && mode != Floor && mode != Round && mode != Ceil {
		panic("unsupported rounding mode")
	}
	q, rest := orNew(z), orNew(r)
	q.divideStepping(x, y, rest, func(negative bool, y *Int) bool {
		half := compare(shiftLeft(nil, rest.abs, 1), y.abs)
		return mode.roundsAway(negative, half, bitAt(q.abs, 0) != 0)
	})
	return z, r
}

func orNew[T any](z *T) *T {
	if z == nil {
		return new(T)
	}
	return z
}

func (z *Int) MulRange(a, b int64) *Int {
	switch {
	case a > b:
		return z.SetInt64(1)
	case a <= 0 && b >= 0:
		return z.SetInt64(0)
	case a == b:
		return z.SetInt64(a)
	}
	middle := a + (b-a)/2
	return z.Mul(z.MulRange(a, middle), new(Int).MulRange(middle+1, b))
}

func (z *Int) Binomial(n, k int64) *Int {
	if k < 0 || k > n {
		return z.SetInt64(0)
	}
	k = min(k, n-k)
	if k == 0 {
		return z.SetInt64(1)
	}
	return z.Quo(z.MulRange(n-k+1, n), new(Int).MulRange(1, k))
}

func (z *Int) Sqrt(x *Int) *Int {
	if x.neg {
		panic("square root of negative number")
	}
	return z.assign(false, squareRoot(z.abs, x.abs))
}

func (z *Int) Lsh(x *Int, n uint) *Int { return z.assign(x.neg, shiftLeft(z.abs, x.abs, n)) }

func (z *Int) Rsh(x *Int, n uint) *Int {
	if x.neg {
		return z.Not(z.Rsh(z.Not(x), n))
	}
	return z.assign(false, shiftRight(z.abs, x.abs, n))
}

// A complementer turns the words of a magnitude into two's complement, lowest first, and back.
type complementer struct{ flip, carry Word }

func complementerFor(neg bool) complementer {
	if neg {
		return complementer{^Word(0), 1}
	}
	return complementer{}
}

func (c complementer) next(w Word) (Word, complementer) {
	out := w ^ c.flip + c.carry
	if w != 0 {
		c.carry = 0
	}
	return out, c
}

func (z *Int) bitwise(x, y *Int, op func(a, b Word) Word) *Int {
	left, right := complementerFor(x.neg), complementerFor(y.neg)
	neg := op(left.flip, right.flip) != 0
	back := complementerFor(neg)
	abs := room(z.abs, max(len(x.abs), len(y.abs))+1)
	for i := range abs {
		var a, b Word
		a, left = left.next(wordAt(x.abs, i))
		b, right = right.next(wordAt(y.abs, i))
		abs[i], back = back.next(op(a, b))
	}
	return z.assign(neg, trimmed(abs))
}

func (z *Int) And(x, y *Int) *Int    { return z.bitwise(x, y, func(a, b Word) Word { return a & b }) }
func (z *Int) AndNot(x, y *Int) *Int { return z.bitwise(x, y, func(a, b Word) Word { return a &^ b }) }
func (z *Int) Or(x, y *Int) *Int     { return z.bitwise(x, y, func(a, b Word) Word { return a | b }) }
func (z *Int) Xor(x, y *Int) *Int    { return z.bitwise(x, y, func(a, b Word) Word { return a ^ b }) }

func (x *Int) Bit(i int) uint {
	if i < 0 {
		panic("negative bit index")
	}
	if x.neg && i > trailingZeros(x.abs) {
		return bitAt(x.abs, i) ^ 1
	}
	return bitAt(x.abs, i)
}

func (z *Int) SetBit(x *Int, i int, b uint) *Int {
	unchanged := x.Bit(i) == b
	if b > 1 {
		panic("set bit is not 0 or 1")
	}
	if z != x {
		z.Set(x)
	}
	switch {
	case unchanged:
		return z
	case z.neg:
		return z.Not(z.SetBit(z.Not(z), i, b^1))
	case i/64 >= len(z.abs):
		z.abs = append(z.abs, make(magnitude, i/64+1-len(z.abs))...)
	}
	z.abs[i/64] ^= 1 << uint(i%64)
	return z.SetBits(z.abs)
}

func (z *Int) SetBytes(buf []byte) *Int {
	abs := room(z.abs, (len(buf)+7)/8)
	clear(abs)
	for i := range buf {
		abs[i/8] |= Word(buf[len(buf)-1-i]) << uint(i%8*8)
	}
	return z.SetBits(abs)
}

func (x *Int) Bytes() []byte { return x.FillBytes(make([]byte, (x.BitLen()+7)/8)) }

func (x *Int) FillBytes(buf []byte) []byte {
	if x.BitLen() > 8*len(buf) {
		panic("math/big: buffer too small to fit value")
	}
	for i := range buf {
		buf[len(buf)-1-i] = byte(wordAt(x.abs, i/8) >> uint(i%8*8))
	}
	return buf
}

func (z *Int) Rand(rnd *rand.Rand, n *Int) *Int {
	if n.Sign() <= 0 {
		return z.SetInt64(0)
	}
	for draw := make(magnitude, len(n.abs)); ; {
		for i := range draw {
			low := Word(rnd.Uint32())
			draw[i] = low | Word(rnd.Uint32())<<32
		}
		draw[len(draw)-1] &= ^Word(0) >> uint(-n.BitLen()&63)
		if compare(trimmed(draw), n.abs) < 0 {
			return z.SetBits(draw)
		}
	}
}
