// Checks that loop variables captured or address-taken late in a hot loop belong to their own iteration.
package main

import "fmt"

func main() {
	var readers []func() int
	for i, twin := 0, 0; i < 60006; i, twin = i+1, twin+2 {
		if i >= 60000 {
			readers = append(readers, func() int { twin++; return i + twin })
			i++
		}
	}
	for _, read := range readers {
		fmt.Println(read(), read())
	}

	var cells []*int
	for i := 0; i < 60010; i++ {
		if i >= 60000 {
			cells = append(cells, &i)
			*cells[0] += 2
		}
	}
	for _, cell := range cells {
		fmt.Print(*cell, ";")
	}
	fmt.Println()

	var kept []*byte
	for at, b := range append(make([]byte, 60000), "xyz"...) {
		if at >= 60000 {
			kept = append(kept, &b)
		}
	}
	fmt.Printf("%c%c%c %v\n", *kept[0], *kept[1], *kept[2], kept[0] == kept[1])

	for i, first := 0, (*int)(nil); i < 60000; i++ {
		if i == 0 {
			first = &i
		} else if i == 59999 {
			fmt.Println("first", *first, "last", i)
		}
	}
}

// expect: 180002 180003
// expect: 180006 180007
// expect: 180010 180011
// expect: 60016;60003;60004;60005;60006;60007;60008;60009;
// expect: xyz false
// expect: first 0 last 59999
