package runtime

import "math"

// The built-in min and max give NaN for any NaN, and order -0 before +0.

func minFloat64(x, y float64) float64 {
	switch {
	case x < y:
		return x
	case y < x:
		return y
	case x == y:
		return math.Float64frombits(math.Float64bits(x) | math.Float64bits(y))
	case x != x:
		return x
	}
	return y
}

func maxFloat64(x, y float64) float64 {
	switch {
	case x > y:
		return x
	case y > x:
		return y
	case x == y:
		return math.Float64frombits(math.Float64bits(x) & math.Float64bits(y))
	case x != x:
		return x
	}
	return y
}

func minFloat32(x, y float32) float32 {
	switch {
	case x < y:
		return x
	case y < x:
		return y
	case x == y:
		return math.Float32frombits(math.Float32bits(x) | math.Float32bits(y))
	case x != x:
		return x
	}
	return y
}

func maxFloat32(x, y float32) float32 {
	switch {
	case x > y:
		return x
	case y > x:
		return y
	case x == y:
		return math.Float32frombits(math.Float32bits(x) & math.Float32bits(y))
	case x != x:
		return x
	}
	return y
}

// complexDivide is Smith's method, which scales by the divisor's larger part so that nothing overflows early.
func complexDivide(x, y complex128) complex128 {
	a, b, c, d := real(x), imag(x), real(y), imag(y)
	var re, im float64
	if math.Abs(c) >= math.Abs(d) {
		slope := d / c
		scale := c + slope*d
		re, im = (a+b*slope)/scale, (b-a*slope)/scale
	} else {
		slope := c / d
		scale := d + slope*c
		re, im = (a*slope+b)/scale, (b*slope-a)/scale
	}
	if re == re || im == im {
		return complex(re, im)
	}
	// C99's Annex G gives a value to three kinds of quotient that come out as NaN above.
	size := math.Inf(1)
	switch {
	case y == 0 && (a == a || b == b):
		size = math.Copysign(size, c)
		return complex(size*a, size*b)
	case isInfinite(a, b) && isFinite(c, d):
		a, b = direction(a), direction(b)
	case isFinite(a, b) && isInfinite(c, d):
		c, d, size = direction(c), direction(d), 0
	default:
		return complex(re, im)
	}
	return complex(size*(a*c+b*d), size*(b*c-a*d))
}

func isInfinite(re, im float64) bool { return math.IsInf(re, 0) || math.IsInf(im, 0) }
func isFinite(re, im float64) bool   { return re-re == 0 && im-im == 0 }

// direction is 1 for an infinity and 0 for anything else, with the sign of x.
func direction(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.Copysign(1, x)
	}
	return math.Copysign(0, x)
}
