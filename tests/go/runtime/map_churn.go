// Each kind of key survives many insertions and deletions.
package main

import (
	"fmt"
)

type point struct{ x, y int32 }

type named struct {
	name string
	at   [2]any
}

func churn[K comparable](key func(int) K) {
	m := map[K]int{}
	for i := range 600 {
		m[key(i)] = i
		delete(m, key(i-40))
	}
	sum := 0
	for i := range 600 {
		sum += m[key(i)]
	}
	fmt.Printf("%T %d %d\n", m, len(m), sum)
}

func main() {
	churn(func(i int) int8 { return int8(i) })
	churn(func(i int) point { return point{int32(i), -1} })
	churn(func(i int) [3]byte { return [3]byte{byte(i), byte(i >> 8)} })
	churn(func(i int) string { return string(rune(i + 100)) })
	churn(func(i int) float32 { return float32(i) / 4 })
	churn(func(i int) named { return named{"n", [2]any{i, point{}}} })
	churn(func(int) struct{} { return struct{}{} })
}

// expect: map[int8]int 40 69540
// expect: map[main.point]int 40 23180
// expect: map[[3]uint8]int 40 23180
// expect: map[string]int 40 23180
// expect: map[float32]int 40 23180
// expect: map[main.named]int 40 23180
// expect: map[struct {}]int 0 0
