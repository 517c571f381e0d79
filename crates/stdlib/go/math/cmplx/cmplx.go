// Package cmplx has the elementary functions of complex128, with the special cases of C99 annex G.
package cmplx

import "math"

func Inf() complex128              { return complex(math.Inf(1), math.Inf(1)) }
func NaN() complex128              { return complex(math.NaN(), math.NaN()) }
func IsInf(x complex128) bool      { return infinite(real(x)) || infinite(imag(x)) }
func IsNaN(x complex128) bool      { return x != x && !IsInf(x) }
func Abs(x complex128) float64     { return math.Hypot(real(x), imag(x)) }
func Phase(x complex128) float64   { return math.Atan2(imag(x), real(x)) }
func Conj(x complex128) complex128 { return complex(real(x), -imag(x)) }

func Polar(x complex128) (r, θ float64) { return Abs(x), Phase(x) }
func Rect(r, θ float64) complex128      { return complex(r*math.Cos(θ), r*math.Sin(θ)) }
func Log(x complex128) complex128       { return complex(math.Log(Abs(x)), Phase(x)) }

func Log10(x complex128) complex128 {
	natural := Log(x)
	return complex(real(natural)*math.Log10E, imag(natural)*math.Log10E)
}

func infinite(f float64) bool { return math.IsInf(f, 0) }
func finite(f float64) bool   { return f-f == 0 }

// timesI and overI turn by a right angle, exactly.
func timesI(x complex128) complex128 { return complex(-imag(x), real(x)) }
func overI(x complex128) complex128  { return complex(imag(x), -real(x)) }

func Sqrt(x complex128) complex128 {
	re, im := real(x), imag(x)
	switch {
	case infinite(im):
		return complex(math.Inf(1), im)
	case im == 0 && re < 0:
		return complex(0, math.Copysign(math.Sqrt(-re), im))
	case im == 0:
		return complex(math.Abs(math.Sqrt(re)), im)
	case re == 0:
		half := math.Sqrt(0.5 * math.Abs(im))
		return complex(half, math.Copysign(half, im))
	}
	// Scaling by a power of four keeps the modulus in range.
	scale := 0x1p27
	if max(math.Abs(re), math.Abs(im)) > 4 {
		scale = 0.5
	}
	a, b := math.Abs(re)*scale*scale, math.Abs(im)*scale*scale
	larger := math.Sqrt(0.5*math.Hypot(a, b) + 0.5*a)
	smaller := 0.5 * b / larger
	if re < 0 {
		larger, smaller = smaller, larger
	}
	return complex(larger/scale, math.Copysign(smaller/scale, im))
}

func Exp(x complex128) complex128 {
	re, im := real(x), imag(x)
	switch {
	case im == 0:
		return complex(math.Exp(re), im)
	case infinite(re) && !finite(im) && re < 0:
		return complex(0, math.Copysign(0, im))
	case infinite(re) && !finite(im):
		return complex(re, math.NaN())
	}
	return Rect(math.Exp(re), im)
}

func Pow(x, y complex128) complex128 {
	if x != 0 {
		modulus, angle := Polar(x)
		size, turn := math.Pow(modulus, real(y)), real(y)*angle
		if imag(y) != 0 {
			size, turn = size*math.Exp(-imag(y)*angle), turn+imag(y)*math.Log(modulus)
		}
		return Rect(size, turn)
	}
	switch {
	case IsNaN(y):
		return NaN()
	case real(y) == 0:
		return 1
	case real(y) > 0:
		return 0
	case imag(y) == 0:
		return complex(math.Inf(1), 0)
	}
	return Inf()
}

func sinhCosh(x float64) (sinh, cosh float64) {
	if math.Abs(x) <= 0.5 {
		return math.Sinh(x), math.Cosh(x)
	}
	e := math.Exp(x)
	return 0.5*e - 0.5/e, 0.5*e + 0.5/e
}

func Sinh(x complex128) complex128 {
	re, im := real(x), imag(x)
	switch {
	case !finite(im) && (re == 0 || infinite(re)):
		return complex(re, math.NaN())
	case im == 0 && !finite(re):
		return x
	}
	sinh, cosh := sinhCosh(re)
	return complex(sinh*math.Cos(im), cosh*math.Sin(im))
}

func Cosh(x complex128) complex128 {
	re, im := real(x), imag(x)
	switch {
	case !finite(im) && re == 0:
		return complex(math.NaN(), re*math.Copysign(0, im))
	case !finite(im) && infinite(re):
		return complex(math.Inf(1), math.NaN())
	case im == 0 && !finite(re):
		return complex(math.Abs(re), im*math.Copysign(0, re))
	}
	sinh, cosh := sinhCosh(re)
	return complex(cosh*math.Cos(im), sinh*math.Sin(im))
}

func Tanh(x complex128) complex128 {
	re, im := real(x), imag(x)
	switch {
	case infinite(re) && !finite(im):
		return complex(math.Copysign(1, re), math.Copysign(0, im))
	case math.Abs(re) > 350 && finite(im):
		return complex(math.Copysign(1, re), math.Copysign(0, math.Sin(2*im)))
	case im == 0 && re != re:
		return x
	}
	divisor := math.Cosh(2*re) + math.Cos(2*im)
	if divisor < 0.25 {
		// The same value, without the cancellation near a pole.
		sinh, cos := math.Sinh(re), math.Cos(im)
		divisor = 2 * (sinh*sinh + cos*cos)
	}
	return complex(math.Sinh(2*re)/divisor, math.Sin(2*im)/divisor)
}

func Sin(x complex128) complex128 { return timesI(Sinh(overI(x))) }
func Tan(x complex128) complex128 { return overI(Tanh(timesI(x))) }

func Cos(x complex128) complex128 {
	if real(x) == 0 && imag(x) != imag(x) {
		return complex(imag(x), 0)
	}
	return Cosh(overI(x))
}

func Cot(x complex128) complex128 {
	sin, sinh := math.Sin(real(x)), math.Sinh(imag(x))
	divisor := 2 * (sin*sin + sinh*sinh)
	if divisor == 0 {
		return Inf()
	}
	return complex(math.Sin(2*real(x))/divisor, -math.Sinh(2*imag(x))/divisor)
}

func Asin(x complex128) complex128 {
	re, im := real(x), imag(x)
	switch {
	case im == 0 && math.Abs(re) <= 1:
		return complex(math.Asin(re), im)
	case im != im && re == 0:
		return x
	case im != im && infinite(re):
		return complex(im, re)
	case IsInf(x):
		return complex(math.Atan2(re, math.Abs(im)), math.Copysign(math.Inf(1), im))
	}
	square := x * x
	return overI(Log(timesI(x) + Sqrt(complex(1-real(square), -imag(square)))))
}

func Acos(x complex128) complex128 {
	arcsine := Asin(x)
	return complex(math.Pi/2-real(arcsine), -imag(arcsine))
}

func Asinh(x complex128) complex128 {
	switch {
	case imag(x) != imag(x) && infinite(real(x)):
		return x
	case real(x) != real(x) && infinite(imag(x)):
		return complex(imag(x), real(x))
	}
	return timesI(Asin(overI(x)))
}

func Acosh(x complex128) complex128 {
	arccosine := Acos(x)
	if imag(arccosine) <= 0 && !(x == 0 && math.Signbit(imag(x))) {
		return complex(math.Abs(imag(arccosine)), real(arccosine))
	}
	return complex(math.Abs(imag(arccosine)), -real(arccosine))
}

func Atan(x complex128) complex128 {
	re, im := real(x), imag(x)
	switch {
	case im == 0:
		return complex(math.Atan(re), im)
	case re == 0 && math.Abs(im) <= 1:
		return complex(re, math.Atanh(im))
	case IsInf(x) && re != re:
		return complex(re, math.Copysign(0, im))
	case IsInf(x):
		return complex(math.Copysign(math.Pi/2, re), math.Copysign(0, im))
	}
	square := re * re
	ratio := (square + (im+1)*(im+1)) / (square + (im-1)*(im-1))
	angle := 0.5 * math.Atan2(2*re, 1-square-im*im)
	if math.Abs(angle) == math.Pi/2 {
		angle = -angle // the side of the cut that Go takes
	}
	return complex(angle, 0.25*math.Log(ratio))
}

func Atanh(x complex128) complex128 { return overI(Atan(timesI(x))) }
