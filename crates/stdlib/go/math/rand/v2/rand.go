// Package rand generates pseudo-random numbers. A seed gives the same sequence as in Go.
package rand

import (
	"internal/machine"
	"internal/random"
	"math/bits"
)

// Source yields uniform 64-bit numbers.
type Source interface{ Uint64() uint64 }

// Rand derives distributions from a Source.
type Rand struct{ src Source }

type intType interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

func New(src Source) *Rand { return &Rand{src} }

func (r *Rand) Uint64() uint64 {
	if p, ok := r.src.(*PCG); ok {
		return p.Uint64()
	}
	return r.src.Uint64()
}

func (r *Rand) Uint() uint       { return uint(r.Uint64()) }
func (r *Rand) Uint32() uint32   { return uint32(r.Uint64() >> 32) }
func (r *Rand) Int() int         { return int(r.Int64()) }
func (r *Rand) Int32() int32     { return int32(r.Uint64() >> 33) }
func (r *Rand) Int64() int64     { return int64(r.Uint64() &^ (1 << 63)) }
func (r *Rand) Float32() float32 { return float32(r.Uint32()&(1<<24-1)) * 0x1p-24 }
func (r *Rand) Float64() float64 { return float64(int64(r.Uint64()&(1<<53-1))) * 0x1p-53 }

// below is Lemire's multiply-and-reject method.
func below[Int intType](r *Rand, n Int, complaint string) Int {
	if n <= 0 {
		panic(complaint)
	}
	bound := uint64(n)
	if bound&(bound-1) == 0 {
		return Int(r.Uint64() & (bound - 1))
	}
	for {
		if high, low := bits.Mul64(r.Uint64(), bound); low >= bound || low >= -bound%bound {
			return Int(high)
		}
	}
}

func (r *Rand) N[Int intType](n Int) Int { return below(r, n, "invalid argument to N") }
func (r *Rand) IntN(n int) int           { return below(r, n, "invalid argument to IntN") }
func (r *Rand) Int32N(n int32) int32     { return below(r, n, "invalid argument to Int32N") }
func (r *Rand) Int64N(n int64) int64     { return below(r, n, "invalid argument to Int64N") }
func (r *Rand) UintN(n uint) uint        { return below(r, n, "invalid argument to UintN") }
func (r *Rand) Uint32N(n uint32) uint32  { return below(r, n, "invalid argument to Uint32N") }
func (r *Rand) Uint64N(n uint64) uint64  { return below(r, n, "invalid argument to Uint64N") }

func (r *Rand) NormFloat64() float64 {
	for {
		draw := r.Uint64()
		if x, ok := random.Normal(r, int32(draw), uint32(draw>>32)); ok {
			return x
		}
	}
}

func (r *Rand) ExpFloat64() float64 {
	for {
		draw := r.Uint64()
		if x, ok := random.Exponential(r, uint32(draw), uint32(draw>>32)); ok {
			return x
		}
	}
}

func (r *Rand) Perm(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	r.Shuffle(n, func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}

func (r *Rand) Shuffle(n int, swap func(i, j int)) {
	if n < 0 {
		panic("invalid argument to Shuffle")
	}
	for ; n > 1; n-- {
		swap(n-1, r.IntN(n))
	}
}

// Zipf draws k in [0, imax] with probability proportional to (v+k) ** -s.
type Zipf struct{ sampler random.Zipf }

func NewZipf(r *Rand, s float64, v float64, imax uint64) *Zipf {
	if s <= 1 || v < 1 {
		return nil
	}
	return &Zipf{random.NewZipf(r, s, v, imax)}
}

func (z *Zipf) Uint64() uint64 {
	if z == nil {
		panic("rand: nil Zipf")
	}
	return z.sampler.Next()
}

type systemSource struct{}

func (systemSource) Uint64() uint64 { return machine.Random() }

var global = New(systemSource{})

func ExpFloat64() float64                { return global.ExpFloat64() }
func Float32() float32                   { return global.Float32() }
func Float64() float64                   { return global.Float64() }
func Int() int                           { return global.Int() }
func Int32() int32                       { return global.Int32() }
func Int32N(n int32) int32               { return global.Int32N(n) }
func Int64() int64                       { return global.Int64() }
func Int64N(n int64) int64               { return global.Int64N(n) }
func IntN(n int) int                     { return global.IntN(n) }
func N[Int intType](n Int) Int           { return below(global, n, "invalid argument to N") }
func NormFloat64() float64               { return global.NormFloat64() }
func Perm(n int) []int                   { return global.Perm(n) }
func Shuffle(n int, swap func(i, j int)) { global.Shuffle(n, swap) }
func Uint() uint                         { return global.Uint() }
func Uint32() uint32                     { return global.Uint32() }
func Uint32N(n uint32) uint32            { return global.Uint32N(n) }
func Uint64() uint64                     { return global.Uint64() }
func Uint64N(n uint64) uint64            { return global.Uint64N(n) }
func UintN(n uint) uint                  { return global.UintN(n) }
