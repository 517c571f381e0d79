// Every way out of an extracted loop resumes with the right values.
package main

import "fmt"

func find(rows [][]int, wanted int) (int, int) {
	for i, row := range rows {
		for j, x := range row {
			if x == wanted {
				return i, j
			}
		}
	}
	return -1, -1
}

func main() {
	total, mean, last := 0, 0.0, ""
	for i := 0; ; i++ {
		total += i
		mean += 0.5
		if i == 40 {
			last = "break"
			break
		}
	}
	fmt.Println(last, total, int(mean))

	pairs := 0
outer:
	for i := range 30 {
		for j := range 30 {
			if j > i {
				continue outer
			}
			if i*j == 150 {
				total = i<<8 | j
				break outer
			}
			pairs++
		}
	}
	fmt.Println("labels", pairs, total)

	n, steps := 27, 0
	for {
		if n == 1 {
			goto done
		}
		if steps++; n%2 == 0 {
			n /= 2
		} else {
			n = 3*n + 1
		}
	}
done:
	fmt.Println("goto", n, steps)

	var counts [4]int
again:
	counts[steps%4]++
	if steps--; steps > 0 {
		goto again
	}
	fmt.Println("goto loop", counts[0], counts[3])

	fmt.Println(find([][]int{{1, 2, 3}, {4, 5, 6}, {7, 8, 9}}, 8))

	defer func() { fmt.Println(recover().(error).Error(), total) }()
	items := make([]int, 25)
	for i := range 100 {
		total = i
		items[i] = i
	}
}

// expect: break 820 20
// expect: labels 130 3850
// expect: goto 1 111
// expect: goto loop 27 28
// expect: 2 1
// expect: runtime error: index out of range [25] with length 25 25
