package main

type number interface {
	integer | ~float32 | ~float64
}

type trio[T number] struct{ x, y, z T }

type owner[B, C number] struct {
	b []B
	c []C
}

// held makes an owner's fields something that a store might change.
var held any

// sample gives numbers that often lie at the ends of their type, or else are nearly all alike.
func sample[T number](n int, seed uint64) []T {
	items, isSparse := make([]T, n), seed%3 == 0
	for i := range items {
		seed = seed*6364136223846793005 + 1442695040888963407
		v := int64(seed) >> (seed >> 20 & 7 * 8)
		if seed>>30&3 == 0 {
			v = int64(1)<<(8<<(seed>>40&3)-1) - int64(seed>>50&1)
		}
		if isSparse && seed>>33&15 != 0 {
			v = 9
		}
		items[i] = T(v)
	}
	return items
}

func trios[T number](items []T, n int) []trio[T] {
	all := make([]trio[T], n)
	for i := range all {
		all[i] = trio[T]{items[i], items[i+1], items[2*i]}
	}
	return all
}

func distance[T number](x, y T) T {
	if x < y {
		return y - x
	}
	return x - y
}

func within[T ~float32 | ~float64](x T) T {
	if x > -1e9 && x < 1e9 {
		return x
	}
	return 0
}

func noteNumbers[T number](items []T) {
	for _, v := range items {
		if T(1)/2 == 0 {
			note(uint64(v))
		} else {
			note(floatBits(float64(v)))
		}
	}
}

func noteTrios[T number](all []trio[T]) {
	for _, t := range all {
		noteNumbers([]T{t.x, t.y, t.z})
	}
}
