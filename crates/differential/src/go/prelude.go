package main

import "math"

const all = 1<<64 - 1

type pair struct {
	a, b int
	c    int32
	d    uint8
	f    float64
	next *pair
}

type big struct {
	cells [6]int
	pair
}

type counter interface{ add(n int) int }

type offset int16

func (o offset) add(n int) int { return int(o) + n }
func (p *pair) add(n int) int  { p.a += n; return p.b }
func (b big) add(n int) int    { b.cells[1] += n; return b.cells[1] ^ b.a }

// world is what outlives a program, so a panic must leave it as the interpreter would.
type world struct {
	ints   []int
	bytes  []uint8
	words  []int32
	floats []float64
	pairs  []pair
	table  map[int]int
	text   string
	big    big
}

var (
	global int
	cells  [8]int
	hash   uint64
)

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

func note[T integer](v T) { hash = (hash ^ uint64(v)) * 1099511628211; hash ^= hash >> 29 }

func noteAll[T integer](values []T) {
	for _, v := range values {
		note(v)
	}
}

// floatBits is the same for every NaN.
func floatBits(x float64) uint64 {
	if x != x {
		return 1
	}
	return math.Float64bits(x)
}

// toInt converts only what Go defines a conversion for.
func toInt(x float64) int {
	if x > -1e18 && x < 1e18 {
		return int(x)
	}
	return 0
}

func pick[T any](first bool, x, y T) T {
	if first {
		return x
	}
	return y
}

func swap[T any](p, q *T) { *p, *q = *q, *p }

func steps(from, to, step int) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := from; i < to && yield(i); i += step {
		}
	}
}

func indexed[T any](items []T) func(func(int, T) bool) {
	return func(yield func(int, T) bool) {
		defer note(len(items))
		for i, item := range items {
			if !yield(i, item) {
				return
			}
		}
	}
}

func triangle(n, sum int) int {
	if n <= 0 {
		return sum
	}
	return triangle(n-1, sum^n) | n
}

func (p *pair) note() {
	note(p.a)
	note(p.b)
	note(p.c)
	note(p.d)
	note(floatBits(p.f))
}

func run(seed uint64, program func(w *world, k int)) {
	w := &world{table: map[int]int{}, text: "loop\xffé世界 and more text", pairs: make([]pair, 5)}
	for i := range 48 {
		v := int((seed + uint64(i)) * 0x9e3779b97f4a7c15 >> (i + 16))
		w.ints, w.bytes = append(w.ints, v-9), append(w.bytes, uint8(v))
		w.words, w.floats = append(w.words, int32(v)), append(w.floats, float64(v%1000)/8)
	}
	w.ints, w.bytes, w.words, w.floats = w.ints[:48:48], w.bytes[:48:48], w.words[:48:48], w.floats[:48:48]
	for i := range 4 {
		w.pairs[i] = pair{a: i, b: w.ints[i], next: &w.pairs[i+1]}
	}
	kept, keptText, earlier, earlierText = nil, nil, nil, nil
	global, cells, hash = 0, [8]int{}, 0
	sides, turn, distant.first, distant.last = newSides(), 0, 0, 0
	outcome := ""
	for k := range 4 {
		func() {
			defer func() {
				if err, ok := recover().(error); ok {
					outcome += " " + err.Error()
				}
			}()
			program(w, k)
		}()
	}
	noteAll(w.ints)
	noteAll(w.bytes)
	noteAll(w.words)
	noteAll(cells[:])
	noteAll(w.big.cells[:])
	w.big.note()
	for i := range w.pairs {
		w.pairs[i].note()
	}
	for _, x := range w.floats {
		note(floatBits(x))
	}
	for key := range 16 {
		note(w.table[key])
	}
	note(global)
	println(seed, hash, outcome)
}
