// Package bytes lends its slices as strings, which must not make the optimiser think that they never change.
package main

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

func main() {
	buffer, wanted := []byte(" é"), []byte("Aé")
	reader := bytes.NewReader(buffer)
	var equal, folded, trimmed, runes, read int
	for i := range 256 {
		buffer[0], buffer[2] = byte(i), 0xA9+byte(i)&2
		if bytes.Equal(buffer, wanted) {
			equal++
		}
		if bytes.EqualFold(buffer[:1], wanted[:1]) {
			folded++
		}
		trimmed += len(bytes.TrimSpace(buffer))
		r, _ := utf8.DecodeLastRune(buffer)
		runes += int(r)
		first, _ := reader.ReadByte()
		reader.UnreadByte()
		read += int(first)
	}
	fmt.Println(equal, folded, trimmed, runes, read)
}

// expect: 1 2 762 59904 32640
