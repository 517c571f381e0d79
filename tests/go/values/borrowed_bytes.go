// A string that only borrows a buffer sees what the buffer holds at that moment.
package main

import (
	"bytes"
	"fmt"
)

func main() {
	buffer, names := []byte("aaa"), map[string]int{"caa": 1}
	equal, found, prefixed := 0, 0, 0
	for i := range 3000 {
		buffer[0] = 'a' + byte(i%3)
		if string(buffer) == "baa" {
			equal++
		}
		if bytes.HasPrefix(buffer, []byte("a")) {
			prefixed++
		}
		found += names[string(buffer)]
	}
	names[string(buffer)]++
	buffer[0] = 'z'
	fmt.Println(equal, found, prefixed, names) // expect: 1000 1000 1000 map[caa:2]
}
