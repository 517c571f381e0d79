// Checks that named results and globals hold exactly the stores made before a panic in a hot loop.
package main

import "fmt"

type stats struct{ before, after int }

var progress int

func scan(data []int, upto int) (s stats, mean float64, note string) {
	defer func() {
		if recover() != nil {
			note += " recovered"
		}
	}()
	note = "started"
	for i := 0; i < upto; i++ {
		s.before++
		progress = i
		mean += 0.5
		s.after += data[i] + 1
		mean += 0.25
	}
	return s, mean, "finished"
}

func silent(stop int) (last, doubled int) {
	defer func() { recover() }()
	for i := 0; ; i++ {
		last = i
		if i == stop {
			panic("enough")
		}
		doubled = 2 * i
	}
}

func main() {
	data := make([]int, 60000)
	for _, upto := range []int{90000, 55000, 60001} {
		s, mean, note := scan(data, upto)
		fmt.Println(s.before, s.after, mean, note, progress)
	}
	fmt.Println(silent(65432))
}

// expect: 60001 60000 45000.5 started recovered 60000
// expect: 55000 55000 41250 finished 54999
// expect: 60001 60000 45000.5 started recovered 60000
// expect: 65432 130862
