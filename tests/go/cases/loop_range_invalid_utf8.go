// Checks offsets and runes when a hot range over ASCII text reaches multi-byte and malformed UTF-8.
package main

import (
	"fmt"
	"strings"
)

func main() {
	const lead = 60000
	tails := []string{
		"\u00e9\u20ac\U0001f600\ufffd!",
		"\x80\xff\xc0\xafA",
		"\xe0\x80\x80\xed\xa0\x80B",
		"\xf4\x8f\xbf\xbf\xf4\x90\x80\x80",
		"\xe2\x82C\x00\xf0\x9f\x98",
	}
	for _, tail := range tails {
		text := strings.Repeat("k", lead) + tail
		runes := 0
		for at, r := range text {
			runes++
			if at >= lead {
				fmt.Printf("%d:%X ", at-lead, r)
				text = ""
			}
		}
		fmt.Println("runes", runes-lead)
	}

	whole := strings.Repeat("k", lead) + "\u20ac"
	last, sum := 0, 0
	for at, r := range whole[:lead+2] {
		last, sum = at, sum+int(r)
	}
	fmt.Println("cut short", last, sum)
}

// expect: 0:E9 2:20AC 5:1F600 9:FFFD 12:21 runes 5
// expect: 0:FFFD 1:FFFD 2:FFFD 3:FFFD 4:41 runes 5
// expect: 0:FFFD 1:FFFD 2:FFFD 3:FFFD 4:FFFD 5:FFFD 6:42 runes 7
// expect: 0:10FFFF 4:FFFD 5:FFFD 6:FFFD 7:FFFD runes 5
// expect: 0:FFFD 1:FFFD 2:43 3:0 4:FFFD 5:FFFD 6:FFFD runes 7
// expect: cut short 60001 6551066
