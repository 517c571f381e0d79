// Package strconv converts between basic values and their text.
package strconv

const IntSize = 64

// Natives. Those that take room write there and return the length of the text, which they leave out if it does not fit.

func decimal(magnitude uint64, negative bool) string
func putInteger(room []byte, magnitude uint64, negative bool, base int) int
func floatText(f float64, fmt byte, prec, bitSize int) string
func putFloat(room []byte, f float64, fmt byte, prec, bitSize int) int

func FormatBool(b bool) string {
	if b {
		return "true"
	}
	return "false"
}

func AppendBool(dst []byte, b bool) []byte { return append(dst, FormatBool(b)...) }

func magnitude(i int64) uint64 { return uint64((i ^ i>>63) - i>>63) }

func Itoa(i int) string {
	if uint(i) < 10 {
		return "0123456789"[i : i+1]
	}
	return decimal(magnitude(int64(i)), i < 0)
}

func FormatInt(i int64, base int) string {
	if base == 10 {
		return Itoa(int(i))
	}
	return string(AppendInt(nil, i, base))
}

func FormatUint(i uint64, base int) string {
	if base == 10 {
		return decimal(i, false)
	}
	return string(AppendUint(nil, i, base))
}

func AppendInt(dst []byte, i int64, base int) []byte {
	return appendInteger(dst, magnitude(i), i < 0, base)
}

func AppendUint(dst []byte, i uint64, base int) []byte { return appendInteger(dst, i, false, base) }

func appendInteger(dst []byte, magnitude uint64, negative bool, base int) []byte {
	if base < 2 || base > 36 {
		panic("strconv: illegal AppendInt/FormatInt base")
	}
	end := len(dst)
	n := putInteger(dst[end:cap(dst)], magnitude, negative, base)
	if n > cap(dst)-end {
		dst = append(dst, make([]byte, n)...)
		putInteger(dst[end:], magnitude, negative, base)
	}
	return dst[:end+n]
}

// longestPrecision is the most digits that a native is asked for: any float64 is exact by then, and zeros follow.
const longestPrecision = 1100

func FormatFloat(f float64, fmt byte, prec, bitSize int) string {
	if prec > longestPrecision || bitSize != 32 && bitSize != 64 {
		return string(AppendFloat(nil, f, fmt, prec, bitSize))
	}
	return floatText(f, fmt, prec, bitSize)
}

func AppendFloat(dst []byte, f float64, fmt byte, prec, bitSize int) []byte {
	if bitSize != 32 && bitSize != 64 {
		panic("strconv: illegal AppendFloat/FormatFloat bitSize")
	}
	if prec > longestPrecision {
		return appendPadded(dst, floatText(f, fmt, longestPrecision, bitSize), fmt, prec-longestPrecision)
	}
	end := len(dst)
	if n := putFloat(dst[end:cap(dst)], f, fmt, prec, bitSize); n <= cap(dst)-end {
		return dst[:end+n]
	}
	return append(dst, floatText(f, fmt, prec, bitSize)...)
}

// appendPadded appends a formatted float with more zeros after its fraction, if its format keeps them.
func appendPadded(dst []byte, text string, fmt byte, zeros int) []byte {
	if len(text) < longestPrecision {
		return append(dst, text...)
	}
	cut := len(text)
	if fmt != 'f' {
		for text[cut-1] != '+' && text[cut-1] != '-' {
			cut--
		}
		cut -= 2
	}
	dst = append(dst, text[:cut]...)
	for range zeros {
		dst = append(dst, '0')
	}
	return append(dst, text[cut:]...)
}

func FormatComplex(c complex128, fmt byte, prec, bitSize int) string {
	if bitSize != 64 && bitSize != 128 {
		panic("invalid bitSize")
	}
	plus, imaginary := "+", FormatFloat(imag(c), fmt, prec, bitSize/2)
	if isSign(imaginary[0]) {
		plus = ""
	}
	return "(" + FormatFloat(real(c), fmt, prec, bitSize/2) + plus + imaginary + "i)"
}
