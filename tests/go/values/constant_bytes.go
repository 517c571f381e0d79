// The bytes of a constant string are a new array each time, with no spare capacity.
package main

import "fmt"

type octet byte

const greeting = "hello"

func fresh() []byte { return []byte(greeting) }

func main() {
	first, second := fresh(), fresh()
	first[0] = 'j'
	fmt.Println(string(first), string(second), cap(first)) // expect: jello hello 5

	total := 0
	for range 1000 {
		counts := []octet("abc")
		counts[1]++
		total += int(counts[1])
	}
	fmt.Println(total) // expect: 99000

	longer := append(second, '!')
	longer[0] = 'y'
	fmt.Println(string(second), string(longer))       // expect: hello yello!
	fmt.Println([]byte("") == nil, len([]rune("éé"))) // expect: false 2
}
