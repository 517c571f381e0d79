// Package big has integers, rationals and binary floats of any size.
package big

import (
	"internal/view"
	"math/bits"
)

// Word is one digit of a number.
type Word uint

// A magnitude is the digits of an unsigned number, lowest first, with no zero at the top.
// A function that makes one reuses the memory of its first argument, which may also be an operand's.
type magnitude = []Word

// Natives. Each writes its result to the first slice, which must be long enough, and returns the length used.

func addWords(z, x, y []Word) int
func subtractWords(z, x, y []Word) int
func multiplyWords(z, x, y []Word) int
func powerModWords(z, x, y, m []Word) int
func rootWords(z, x []Word) int
func parseWords(z []Word, digits []byte, base int) int
func formatWords(text []byte, x []Word, base int) int

// divideWords fills all of q and r; either may be empty.
func divideWords(q, r, x, y []Word)

func room(z magnitude, n int) magnitude {
	switch {
	case n <= cap(z):
		return z[:n]
	case n <= 2:
		return make(magnitude, n)
	}
	return make(magnitude, n, n+4+n/16)
}

func trimmed(z magnitude) magnitude {
	for len(z) > 0 && z[len(z)-1] == 0 {
		z = z[:len(z)-1]
	}
	return z
}

func setWord(z magnitude, w uint64) magnitude {
	if w == 0 {
		return z[:0]
	}
	return append(z[:0], Word(w))
}

func wordAt(x magnitude, i int) Word {
	if i < len(x) {
		return x[i]
	}
	return 0
}

func isOne(x magnitude) bool { return len(x) == 1 && x[0] == 1 }

func bitLength(x magnitude) int {
	if len(x) == 0 {
		return 0
	}
	return 64*len(x) - bits.LeadingZeros(uint(x[len(x)-1]))
}

func bitAt(x magnitude, i int) uint { return uint(wordAt(x, i/64)>>uint(i%64)) & 1 }

// bitsFrom returns the 64 bits that start at bit i.
func bitsFrom(x magnitude, i int) uint64 {
	return uint64(wordAt(x, i/64)>>uint(i%64) | wordAt(x, i/64+1)<<uint(64-i%64))
}

func trailingZeros(x magnitude) int {
	for i, w := range x {
		if w != 0 {
			return 64*i + bits.TrailingZeros(uint(w))
		}
	}
	return 0
}

func compare(x, y magnitude) int {
	if len(x) != len(y) {
		return min(max(len(x)-len(y), -1), 1)
	}
	for i := len(x) - 1; i >= 0; i-- {
		if x[i] < y[i] {
			return -1
		} else if x[i] > y[i] {
			return 1
		}
	}
	return 0
}

func add(z, x, y magnitude) magnitude {
	z = room(z, max(len(x), len(y))+1)
	return z[:addWords(z, x, y)]
}

// subtract needs x >= y.
func subtract(z, x, y magnitude) magnitude {
	z = room(z, len(x))
	return z[:subtractWords(z, x, y)]
}

func multiply(z, x, y magnitude) magnitude {
	z = room(z, len(x)+len(y))
	return z[:multiplyWords(z, x, y)]
}

func checkDivisor(y magnitude) {
	if len(y) == 0 {
		panic("division by zero")
	}
}

func divide(q, r, x, y magnitude) (quotient, remainder magnitude) {
	checkDivisor(y)
	q, r = room(q, max(len(x)-len(y)+1, 0)), room(r, len(y))
	divideWords(q, r, x, y)
	return trimmed(q), trimmed(r)
}

func quotient(q, x, y magnitude) magnitude {
	checkDivisor(y)
	q = room(q, max(len(x)-len(y)+1, 0))
	divideWords(q, nil, x, y)
	return trimmed(q)
}

func remainder(r, x, y magnitude) magnitude {
	checkDivisor(y)
	r = room(r, len(y))
	divideWords(nil, r, x, y)
	return trimmed(r)
}

func squareRoot(z, x magnitude) magnitude {
	z = room(z, (len(x)+1)/2)
	return z[:rootWords(z, x)]
}

func shiftLeft(z, x magnitude, n uint) magnitude {
	if len(x) == 0 {
		return z[:0]
	}
	words, offset := int(n/64), n%64
	z = room(z, len(x)+words+1)
	var above Word
	for i := len(x) - 1; i >= 0; i-- {
		w := x[i]
		z[i+words+1], above = above|w>>(64-offset), w<<offset
	}
	z[words] = above
	clear(z[:words])
	return trimmed(z)
}

func shiftRight(z, x magnitude, n uint) magnitude {
	x, n = x[min(n/64, uint(len(x))):], n%64
	z = room(z, len(x))
	for i, w := range x {
		z[i] = w>>n | wordAt(x, i+1)<<(64-n)
	}
	return trimmed(z)
}

// power returns new memory. The modulus may be nil.
func power(x, exponent, modulus magnitude) magnitude {
	result := magnitude{1}
	for i := bitLength(exponent) - 1; i >= 0; i-- {
		if result = multiply(result, result, result); bitAt(exponent, i) != 0 {
			result = multiply(result, result, x)
		}
		if modulus != nil {
			result = remainder(result, result, modulus)
		}
	}
	return result
}

func smallPower(base Word, exponent int) magnitude {
	return power(magnitude{base}, setWord(nil, uint64(exponent)), nil)
}

func digitsOf(x magnitude, base int) string {
	if base < 2 || base > MaxBase {
		panic("invalid base")
	}
	text := make([]byte, bitLength(x)/(bits.Len(uint(base))-1)+1)
	return view.String(text[:formatWords(text, x, base)])
}

// fromDigits takes the digits' values, highest first.
func fromDigits(z magnitude, digits []byte, base int) magnitude {
	z = room(z, len(digits)*bits.Len(uint(base-1))/64+1)
	return z[:parseWords(z, digits, base)]
}
