// Checks type switches that mix library interfaces, user types, multi-type cases and typed nil pointers.
package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"
)

type sink struct{}

func (*sink) Write(p []byte) (int, error) { return len(p), nil }

type badge string

func (b badge) String() string { return "#" + string(b) }

func classify(v any) string {
	switch t := v.(type) {
	case nil:
		return "nothing"
	case uint16, string:
		return fmt.Sprint("plain ", t)
	case io.ReadWriter:
		return "both ways"
	case io.Writer:
		n, _ := t.Write([]byte("four"))
		return fmt.Sprint("wrote ", n)
	case fmt.Stringer:
		return "named " + t.String()
	case interface{ Len() int }:
		return fmt.Sprint("length ", t.Len())
	}
	return "other"
}

func main() {
	var absent *bytes.Buffer
	var unset io.Writer
	for _, v := range []any{unset, absent, uint16(9), "text", &sink{}, sink{}, badge("gold"), strings.NewReader("abc")} {
		fmt.Println(classify(v))
	}
}

// expect: nothing
// expect: both ways
// expect: plain 9
// expect: plain text
// expect: wrote 4
// expect: other
// expect: named #gold
// expect: length 3
