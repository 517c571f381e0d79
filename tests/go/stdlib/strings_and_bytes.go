// Searching, splitting and rewriting, with empty separators and invalid UTF-8.
package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

func main() {
	fmt.Printf("%q %q\n", strings.SplitN("a,b,c", ",", 2), strings.Split("é\xffz", ""))
	fmt.Printf("%q\n", strings.Fields(" a\u2003b\xff \n"))
	fmt.Printf("%q\n", slices.Collect(strings.SplitAfterSeq("a,b,", ",")))
	fmt.Println(strings.Index("aaaaaaaaaaab", "ab"), strings.LastIndexAny("gøpher", "ø"), strings.Count("five", ""))
	fmt.Println(strings.EqualFold("\u212aelvin", "kELVIN"), strings.ToUpper("straße"), strings.Replace("ab", "", "-", -1))
	fmt.Println(strings.NewReplacer("a", "1", "ab", "2", "", "_").Replace("abc"))
	fmt.Printf("%q\n", strings.ToValidUTF8("a\xff\xfeb", "?"))

	// Pieces have no room to grow into their neighbours, and rewriting always copies.
	whole := []byte("ab cd")
	_ = append(bytes.Fields(whole)[0], '!')
	bytes.ToLower(whole)[0] = '!'
	fmt.Println(string(whole), bytes.TrimSpace([]byte("  ")) == nil)

	var builder strings.Builder
	builder.WriteString("x")
	defer func() { fmt.Println(recover()) }()
	copied := builder
	copied.WriteByte('y')
}

// expect: ["a" "b,c"] ["é" "\xff" "z"]
// expect: ["a" "b\xff"]
// expect: ["a," "b," ""]
// expect: 10 1 5
// expect: true STRAßE -a-b-
// expect: 1_b_c_
// expect: "a?b"
// expect: ab cd true
// expect: strings: illegal use of non-zero Builder copied by value
