// Package random holds what math/rand, math/rand/v2 and crypto/rand share.
package random

import "math"

// Fill overwrites b from the system's secure source, and reports success.
func Fill(b []byte) bool

// A ziggurat covers a density with layers of equal area (Marsaglia and Tsang, 2000).
type ziggurat struct {
	inner  []uint32 // draws below this lie wholly under the curve
	width  []float32
	height []float32
}

const (
	normalTail      = 3.442619855899
	exponentialTail = 7.69711747013104972
)

var (
	normal = newZiggurat(128, 1<<31, normalTail, 9.91256303526217e-3, bell,
		func(y float64) float64 { return math.Sqrt(-2 * math.Log(y)) })
	exponential = newZiggurat(256, 1<<32, 7.697117470131487, 3.949659822581572e-3, decay,
		func(y float64) float64 { return -math.Log(y) })
)

func bell(x float64) float64  { return math.Exp(-0.5 * x * x) }
func decay(x float64) float64 { return math.Exp(-x) }

func newZiggurat(layers int, scale, edge, area float64, density, inverse func(float64) float64) *ziggurat {
	z := &ziggurat{make([]uint32, layers), make([]float32, layers), make([]float32, layers)}
	base := area / density(edge)
	z.inner[0], z.width[0], z.height[0] = uint32(edge/base*scale), float32(base/scale), 1
	for i := layers - 1; i > 0; i-- {
		z.width[i], z.height[i] = float32(edge/scale), float32(density(edge))
		if i > 1 {
			above := inverse(area/edge + density(edge))
			z.inner[i], edge = uint32(above/edge*scale), above
		}
	}
	return z
}

// accepts decides about a point in the part of a layer that the curve crosses.
func (z *ziggurat) accepts(layer uint32, uniform, density float64) bool {
	floor := z.height[layer]
	return floor+float32(uniform)*(z.height[layer-1]-floor) < float32(density)
}

// Uniform is a source of numbers in [0, 1).
type Uniform interface{ Float64() float64 }

// Normal turns random bits into a normal deviate, or asks for new bits.
func Normal[U Uniform](u U, bits int32, layer uint32) (x float64, ok bool) {
	z := normal
	layer &= 127
	x = float64(bits) * float64(z.width[layer])
	switch {
	case uint32(max(bits, -bits)) < z.inner[layer]:
		return x, true
	case layer > 0:
		return x, z.accepts(layer, u.Float64(), bell(x))
	}
	for {
		beyond := -math.Log(u.Float64()) * (1 / normalTail)
		if -2*math.Log(u.Float64()) >= beyond*beyond {
			return math.Copysign(normalTail+beyond, x), true
		}
	}
}

// Exponential is like Normal for the exponential distribution.
func Exponential[U Uniform](u U, bits, layer uint32) (x float64, ok bool) {
	z := exponential
	layer &= 255
	x = float64(bits) * float64(z.width[layer])
	switch {
	case bits < z.inner[layer]:
		return x, true
	case layer > 0:
		return x, z.accepts(layer, u.Float64(), decay(x))
	}
	return exponentialTail - math.Log(u.Float64()), true
}

// Zipf samples by rejection-inversion (Hörmann and Derflinger, 1996).
type Zipf struct {
	source        Uniform
	power, offset float64
	last, span    float64 // where the hat's integral ends, and its extent back from there
	squeeze       float64
}

func NewZipf(source Uniform, power, offset float64, largest uint64) Zipf {
	z := Zipf{source: source, power: power, offset: offset}
	z.last = z.integral(float64(largest) + 0.5)
	z.span = z.integral(0.5) - z.weight(0) - z.last
	z.squeeze = 1 - z.inverse(z.integral(1.5)-z.weight(1))
	return z
}

func (z *Zipf) weight(k float64) float64 { return math.Exp(-z.power * math.Log(z.offset+k)) }

func (z *Zipf) integral(x float64) float64 {
	return math.Exp((1-z.power)*math.Log(z.offset+x)) * (1 / (1 - z.power))
}

func (z *Zipf) inverse(y float64) float64 {
	return math.Exp(1/(1-z.power)*math.Log((1-z.power)*y)) - z.offset
}

func (z *Zipf) Next() uint64 {
	for {
		y := z.last + z.source.Float64()*z.span
		x := z.inverse(y)
		if k := math.Floor(x + 0.5); k-x <= z.squeeze || y >= z.integral(k+0.5)-z.weight(k) {
			return uint64(k)
		}
	}
}
