package big

import "math/rand"

func (z *Int) Exp(x, y, m *Int) *Int {
	if m == nil || len(m.abs) == 0 {
		if y.neg {
			return z.SetInt64(1)
		}
		return z.assign(x.neg && y.Bit(0) != 0, power(x.abs, y.abs, nil))
	}
	if x.neg {
		x = new(Int).Mod(x, m)
	}
	if y.neg {
		if x = new(Int).ModInverse(x, m); x == nil {
			return nil
		}
	}
	// A native cannot be interrupted, so a very long computation stays in Go.
	if len(m.abs)*len(m.abs) > 1<<21/max(len(y.abs), 1) {
		return z.SetBits(power(remainder(nil, x.abs, m.abs), y.abs, m.abs))
	}
	abs := room(z.abs, len(m.abs))
	return z.assign(false, abs[:powerModWords(abs, x.abs, y.abs, m.abs)])
}

// A pair is two consecutive terms of one of the sequences in Euclid's algorithm.
type pair struct{ first, second, s, t, factor Int }

// transform replaces the terms by two combinations of them.
func (p *pair) transform(a, b, c, d int64) {
	p.s.Mul(&p.first, p.factor.SetInt64(c))
	p.t.Mul(&p.second, p.factor.SetInt64(b))
	p.first.Add(p.first.Mul(&p.first, p.factor.SetInt64(a)), &p.t)
	p.second.Add(p.second.Mul(&p.second, p.factor.SetInt64(d)), &p.s)
}

// step takes one step with the quotient q.
func (p *pair) step(q *Int) {
	p.first.Sub(&p.first, p.s.Mul(q, &p.second))
	p.first, p.second = p.second, p.first
}

// leadingSteps runs Euclid's algorithm on the top bits for as long as they decide the quotients
// (Lehmer's method; Knuth's algorithm 4.5.2L), and returns the matrix of those steps.
func leadingSteps(x, y magnitude) (a, b, c, d int64) {
	shift := max(bitLength(x), bitLength(y), 62) - 62
	u, v := int64(bitsFrom(x, shift)), int64(bitsFrom(y, shift))
	for a, d = 1, 1; v+c > 0 && v+d > 0; {
		q := (u + a) / (v + c)
		if q != (u+b)/(v+d) {
			break
		}
		a, b, c, d, u, v = c, d, a-q*c, b-q*d, v, u-q*v
	}
	return a, b, c, d
}

// euclid returns the greatest common divisor. A non-nil cofactors follows the multiples of x.
func euclid(x, y magnitude, cofactors *pair) magnitude {
	if cofactors == nil && len(x) <= 1 && len(y) <= 1 {
		u, v := wordAt(x, 0), wordAt(y, 0)
		for v != 0 {
			u, v = v, u%v
		}
		return setWord(nil, uint64(u))
	}
	terms, q := new(pair), new(Int)
	terms.first.abs, terms.second.abs = append(terms.first.abs, x...), append(terms.second.abs, y...)
	for len(terms.second.abs) > 0 {
		if a, b, c, d := leadingSteps(terms.first.abs, terms.second.abs); b != 0 {
			if terms.transform(a, b, c, d); cofactors != nil {
				cofactors.transform(a, b, c, d)
			}
		} else if terms.step(q.Quo(&terms.first, &terms.second)); cofactors != nil {
			cofactors.step(q)
		}
	}
	return terms.first.abs
}

func (z *Int) GCD(x, y, a, b *Int) *Int {
	if x == nil && y == nil {
		return z.SetBits(euclid(a.abs, b.abs, nil))
	}
	cofactors := new(pair)
	cofactors.first.SetInt64(int64(a.Sign()))
	divisor := new(Int).SetBits(euclid(a.abs, b.abs, cofactors))
	if y != nil {
		rest := new(Int)
		if len(b.abs) > 0 {
			rest.Quo(rest.Sub(divisor, rest.Mul(a, &cofactors.first)), b)
		}
		*y = *rest
	}
	if x != nil {
		*x = cofactors.first
	}
	return z.SetBits(divisor.abs)
}

func (z *Int) ModInverse(g, n *Int) *Int {
	inverse := new(Int)
	if !isOne(new(Int).GCD(inverse, nil, g, n).abs) {
		return nil
	}
	if len(n.abs) == 0 {
		return z.Set(inverse)
	}
	return z.Mod(inverse, n)
}

func Jacobi(x, y *Int) int {
	if y.Bit(0) == 0 {
		panic("big: invalid 2nd argument to Int.Jacobi: need odd integer but got " + y.String())
	}
	symbol := 1
	if x.neg && y.neg {
		symbol = -1
	}
	top, bottom := new(Int).Mod(x, y), new(Int).Abs(y)
	for len(top.abs) > 0 {
		twos := top.TrailingZeroBits()
		top.Rsh(top, twos)
		if low := bottom.abs[0] & 7; twos&1 != 0 && (low == 3 || low == 5) {
			symbol = -symbol
		}
		if top.abs[0]&bottom.abs[0]&2 != 0 {
			symbol = -symbol
		}
		top, bottom = bottom.Rem(bottom, top), top
	}
	if !isOne(bottom.abs) {
		return 0
	}
	return symbol
}

func (z *Int) mulMod(x, y, m *Int) *Int { return z.Mod(z.Mul(x, y), m) }

// oddPart returns d and s such that x+offset is d<<s with d odd.
func oddPart(x *Int, offset int64) (d *Int, s uint) {
	d = new(Int).Add(x, NewInt(offset))
	s = d.TrailingZeroBits()
	return d.Rsh(d, s), s
}

// ModSqrt uses Atkin's formula where it applies, and otherwise the method of Tonelli and Shanks.
func (z *Int) ModSqrt(x, p *Int) *Int {
	switch Jacobi(x, p) {
	case -1:
		return nil
	case 0:
		return z.SetInt64(0)
	}
	if p.abs[0]&7 == 5 {
		double := new(Int).Lsh(x, 1)
		v := new(Int).Exp(double, new(Int).Rsh(p, 3), p)
		i := new(Int).Mul(double, new(Int).Mul(v, v))
		return z.Set(v.mulMod(v.Mul(v, x), i.Sub(i, NewInt(1)), p))
	}
	d, order := oddPart(p, -1)
	generator := NewInt(2)
	for Jacobi(generator, p) != -1 {
		generator.abs = add(generator.abs, generator.abs, one)
	}
	generator.Exp(generator, d, p)
	excess := new(Int).Exp(x, d, p)
	root := new(Int).Exp(x, d.Rsh(d.Add(d, NewInt(1)), 1), p)
	for !isOne(excess.abs) {
		squarings := uint(0)
		for t := new(Int).Set(excess); !isOne(t.abs); t.mulMod(t, t, p) {
			if squarings++; squarings == order {
				return nil // p is not prime
			}
		}
		for ; order > squarings+1; order-- {
			generator.mulMod(generator, generator, p)
		}
		root.mulMod(root, generator, p)
		excess.mulMod(excess, generator.mulMod(generator, generator, p), p)
		order--
	}
	return z.Set(root)
}

// ProbablyPrime is the Baillie-PSW test, which is exact below 1<<64, and n more rounds of Miller-Rabin.
func (x *Int) ProbablyPrime(n int) bool {
	if n < 0 {
		panic("negative n for ProbablyPrime")
	}
	if x.neg || x.BitLen() < 2 {
		return false
	}
	const smallPrimes = "\x02\x03\x05\x07\x0b\x0d\x11\x13\x17\x1d\x1f\x25\x29\x2b\x2f"
	const theirProduct = 614889782588491410
	residue := wordAt(remainder(nil, x.abs, magnitude{theirProduct}), 0)
	for _, prime := range smallPrimes {
		if residue%Word(prime) == 0 {
			return len(x.abs) == 1 && x.abs[0] == Word(prime)
		}
	}
	if !x.passesMillerRabin(NewInt(2)) || !x.passesLucas() {
		return false
	}
	if len(x.abs) == 1 || n == 0 {
		return true
	}
	source, span := rand.New(rand.NewSource(int64(x.abs[0]))), new(Int).Sub(x, NewInt(3))
	for range n {
		if base := new(Int).Rand(source, span); !x.passesMillerRabin(base.Add(base, NewInt(2))) {
			return false
		}
	}
	return true
}

func (x *Int) passesMillerRabin(base *Int) bool {
	d, s := oddPart(x, -1)
	t, minusOne := new(Int).Exp(base, d, x), new(Int).Lsh(d, s)
	if isOne(t.abs) {
		return true
	}
	for range s {
		if t.Cmp(minusOne) == 0 {
			return true
		}
		t.mulMod(t, t, x)
	}
	return false
}

// passesLucas is the extra strong Lucas test, with Baillie's parameters: Q = 1 and the least workable P.
func (x *Int) passesLucas() bool {
	if root := squareRoot(nil, x.abs); compare(multiply(nil, root, root), x.abs) == 0 {
		return false
	}
	parameter := int64(3)
	for ; ; parameter++ {
		symbol := Jacobi(NewInt(parameter*parameter-4), x)
		if symbol == 0 {
			return x.Cmp(NewInt(parameter+2)) == 0
		} else if symbol < 0 {
			break
		}
	}
	p, two := NewInt(parameter), NewInt(2)
	combine := func(z, other, less *Int) { z.Mod(z.Sub(z.Mul(z, other), less), x) }
	d, s := oddPart(x, 1)
	v, next := NewInt(2), NewInt(parameter)
	for i := d.BitLen() - 1; i >= 0; i-- {
		if d.Bit(i) != 0 {
			combine(v, next, p)
			combine(next, next, two)
		} else {
			combine(next, v, p)
			combine(v, v, two)
		}
	}
	if v.Cmp(two) == 0 || new(Int).Add(v, two).Cmp(x) == 0 {
		// U is zero exactly when 2 V(d+1) = P V(d).
		if combine(next, two, new(Int).Mul(p, v)); next.Sign() == 0 {
			return true
		}
	}
	for range s - 1 {
		if v.Sign() == 0 {
			return true
		}
		combine(v, v, two)
	}
	return false
}
