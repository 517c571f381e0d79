// Deep nesting must not overflow the small stack that natives run on.
// skip: gc-stress
package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

func main() {
	for _, pair := range [][2]string{{"(", ")"}, {"(?:a", ")*"}, {"(?:.|b", "c)?"}} {
		re := regexp.MustCompile(strings.Repeat(pair[0], 240) + "a" + strings.Repeat(pair[1], 240))
		fmt.Println(re.FindStringIndex("aa"), re.FindStringIndex(strings.Repeat("a\xff", 1500)))
	}
	_, err := regexp.Compile(strings.Repeat("(", 5000) + strings.Repeat(")", 5000))
	fmt.Println(strings.Contains(err.Error(), "nests too deeply"))
	fmt.Println(json.Valid([]byte(strings.Repeat("[", 9999) + strings.Repeat("]", 9999))))
}

// expect: [0 1] [0 1]
// expect: [0 2] [0 1]
// expect: [0 1] [0 1]
// expect: true
// expect: true
