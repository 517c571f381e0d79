// A length that is known only at run time is checked against a constant capacity.
package main

import "fmt"

func try(length int) {
	defer func() {
		if problem := recover(); problem != nil {
			fmt.Println(problem)
		}
	}()
	made := make([]int16, length, 4)
	fmt.Println(made, cap(made))
}

func main() {
	try(0)  // expect: [] 4
	try(4)  // expect: [0 0 0 0] 4
	try(5)  // expect: runtime error: makeslice: cap out of range
	try(-1) // expect: runtime error: makeslice: len out of range
}
