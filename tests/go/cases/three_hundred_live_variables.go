// Checks that one function can keep 300 integer variables live at once, across a call.
package main

import "fmt"

var state = 1

func draw() (a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t int) {
	next := func() int { state = state * 75 % 65537; return state }
	return next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next(), next()
}

func main() {
	a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17, a18, a19 := draw()
	b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15, b16, b17, b18, b19 := draw()
	c0, c1, c2, c3, c4, c5, c6, c7, c8, c9, c10, c11, c12, c13, c14, c15, c16, c17, c18, c19 := draw()
	d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15, d16, d17, d18, d19 := draw()
	e0, e1, e2, e3, e4, e5, e6, e7, e8, e9, e10, e11, e12, e13, e14, e15, e16, e17, e18, e19 := draw()
	f0, f1, f2, f3, f4, f5, f6, f7, f8, f9, f10, f11, f12, f13, f14, f15, f16, f17, f18, f19 := draw()
	g0, g1, g2, g3, g4, g5, g6, g7, g8, g9, g10, g11, g12, g13, g14, g15, g16, g17, g18, g19 := draw()
	h0, h1, h2, h3, h4, h5, h6, h7, h8, h9, h10, h11, h12, h13, h14, h15, h16, h17, h18, h19 := draw()
	i0, i1, i2, i3, i4, i5, i6, i7, i8, i9, i10, i11, i12, i13, i14, i15, i16, i17, i18, i19 := draw()
	j0, j1, j2, j3, j4, j5, j6, j7, j8, j9, j10, j11, j12, j13, j14, j15, j16, j17, j18, j19 := draw()
	k0, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19 := draw()
	l0, l1, l2, l3, l4, l5, l6, l7, l8, l9, l10, l11, l12, l13, l14, l15, l16, l17, l18, l19 := draw()
	m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, m10, m11, m12, m13, m14, m15, m16, m17, m18, m19 := draw()
	n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13, n14, n15, n16, n17, n18, n19 := draw()
	o0, o1, o2, o3, o4, o5, o6, o7, o8, o9, o10, o11, o12, o13, o14, o15, o16, o17, o18, o19 := draw()
	fmt.Println("state", state)
	fmt.Println(o0 + o1 - o2 + o3 - o4 + o5 - o6 + o7 - o8 + o9 - o10 + o11 - o12 + o13 - o14 + o15 - o16 + o17 - o18 + o19)
	fmt.Println(n0 + n1 - n2 + n3 - n4 + n5 - n6 + n7 - n8 + n9 - n10 + n11 - n12 + n13 - n14 + n15 - n16 + n17 - n18 + n19)
	fmt.Println(m0 + m1 - m2 + m3 - m4 + m5 - m6 + m7 - m8 + m9 - m10 + m11 - m12 + m13 - m14 + m15 - m16 + m17 - m18 + m19)
	fmt.Println(l0 + l1 - l2 + l3 - l4 + l5 - l6 + l7 - l8 + l9 - l10 + l11 - l12 + l13 - l14 + l15 - l16 + l17 - l18 + l19)
	fmt.Println(k0 + k1 - k2 + k3 - k4 + k5 - k6 + k7 - k8 + k9 - k10 + k11 - k12 + k13 - k14 + k15 - k16 + k17 - k18 + k19)
	fmt.Println(j0 + j1 - j2 + j3 - j4 + j5 - j6 + j7 - j8 + j9 - j10 + j11 - j12 + j13 - j14 + j15 - j16 + j17 - j18 + j19)
	fmt.Println(i0 + i1 - i2 + i3 - i4 + i5 - i6 + i7 - i8 + i9 - i10 + i11 - i12 + i13 - i14 + i15 - i16 + i17 - i18 + i19)
	fmt.Println(h0 + h1 - h2 + h3 - h4 + h5 - h6 + h7 - h8 + h9 - h10 + h11 - h12 + h13 - h14 + h15 - h16 + h17 - h18 + h19)
	fmt.Println(g0 + g1 - g2 + g3 - g4 + g5 - g6 + g7 - g8 + g9 - g10 + g11 - g12 + g13 - g14 + g15 - g16 + g17 - g18 + g19)
	fmt.Println(f0 + f1 - f2 + f3 - f4 + f5 - f6 + f7 - f8 + f9 - f10 + f11 - f12 + f13 - f14 + f15 - f16 + f17 - f18 + f19)
	fmt.Println(e0 + e1 - e2 + e3 - e4 + e5 - e6 + e7 - e8 + e9 - e10 + e11 - e12 + e13 - e14 + e15 - e16 + e17 - e18 + e19)
	fmt.Println(d0 + d1 - d2 + d3 - d4 + d5 - d6 + d7 - d8 + d9 - d10 + d11 - d12 + d13 - d14 + d15 - d16 + d17 - d18 + d19)
	fmt.Println(c0 + c1 - c2 + c3 - c4 + c5 - c6 + c7 - c8 + c9 - c10 + c11 - c12 + c13 - c14 + c15 - c16 + c17 - c18 + c19)
	fmt.Println(b0 + b1 - b2 + b3 - b4 + b5 - b6 + b7 - b8 + b9 - b10 + b11 - b12 + b13 - b14 + b15 - b16 + b17 - b18 + b19)
	fmt.Println(a0 + a1 - a2 + a3 - a4 + a5 - a6 + a7 - a8 + a9 - a10 + a11 - a12 + a13 - a14 + a15 - a16 + a17 - a18 + a19)
}

// expect: state 57028
// expect: 225183
// expect: 194994
// expect: 179754
// expect: -106304
// expect: 83499
// expect: 125970
// expect: 13666
// expect: 1057
// expect: 128475
// expect: 81972
// expect: 27978
// expect: -55959
// expect: 147391
// expect: 3281
// expect: -41425
