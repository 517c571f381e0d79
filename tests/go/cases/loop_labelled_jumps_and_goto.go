// Checks labelled break and continue, and goto out of and back to a hot loop, with live state intact.
package main

import "fmt"

func main() {
	visits, tails, row, col := 0, 0, 0, 0
rows:
	for row = 0; row < 400; row++ {
		for col = 0; col < 250; col++ {
			visits++
			switch {
			case row < 240:
			case row == 300 && col == 17:
				break rows
			case col == row%100:
				if row%100 != 0 {
					continue rows
				}
			case col%2 == 0:
				break
			default:
				continue
			}
			tails++
		}
		tails += 1000
	}
	fmt.Println("labels", row, col, visits, tails)

	next, exits, weight := 0, 0, 0.5
resume:
	for i := next; i < 200000; i++ {
		weight += 0.25
		if i > 0 && i%60000 == 0 {
			next = i + 7
			goto detour
		}
	}
	fmt.Println("done", exits, weight)
	return
detour:
	exits++
	weight = -weight
	fmt.Println("detour", next, weight)
	goto resume
}

// expect: labels 300 17 64248 302109
// expect: detour 60007 -15000.75
// expect: detour 120007 2.25
// expect: detour 180007 -15000.75
// expect: done 3 -10002.5
