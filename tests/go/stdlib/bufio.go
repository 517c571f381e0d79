// Tokens that cross the edge of a buffer, and the errors of reading too much.
package main

import (
	"bufio"
	"fmt"
	"os"
	"strings"
)

func main() {
	words := bufio.NewScanner(strings.NewReader("one\u00a0two  three-is-too-long"))
	words.Buffer(make([]byte, 2), 8)
	words.Split(bufio.ScanWords)
	for words.Scan() {
		fmt.Println(words.Text())
	}
	fmt.Println(words.Err())

	reader := bufio.NewReaderSize(strings.NewReader("0123456789abcde\r\né"), 16)
	for range 2 {
		line, partial, _ := reader.ReadLine()
		fmt.Printf("%q %v\n", line, partial)
	}
	fmt.Println(reader.UnreadRune())
	fmt.Println(reader.ReadRune())
	fmt.Println(reader.UnreadRune())
	fmt.Println(reader.ReadString('\n'))

	writer := bufio.NewWriterSize(os.Stdout, 4)
	writer.WriteString("ab")
	writer.WriteString("longer than the buffer\n")
	writer.Flush()
}

// expect: one
// expect: two
// expect: bufio.Scanner: token too long
// expect: "0123456789abcde" true
// expect: "" false
// expect: bufio: invalid use of UnreadRune
// expect: 233 2 <nil>
// expect: <nil>
// expect: é EOF
// expect: ablonger than the buffer
