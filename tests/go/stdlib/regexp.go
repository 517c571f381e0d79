// Go's syntax, errors and view of invalid UTF-8.
package main

import (
	"fmt"
	"regexp"
	"strings"
)

func main() {
	date := regexp.MustCompile(`(?P<year>\d{4})-(\d\d)(x)?`)
	fmt.Println(date.FindAllStringSubmatchIndex("2024-05 and 1999-12x", -1), date.ReplaceAllString("2024-05", "$2/${year}$$"))
	fmt.Printf("%q\n", regexp.MustCompile(`a*`).FindAllString("baaéa", -1))
	fmt.Println(regexp.MustCompile(`(?i)k\Q.\E\p{Greek}{,`).MatchString("\u212a.λ{,"), regexp.MustCompile(`\w`).MatchString("é"))
	fmt.Println(regexp.MustCompile(`a|ab`).FindString("ab"), regexp.MustCompilePOSIX(`a|ab`).FindString("ab"))

	fmt.Println(regexp.MustCompile(`[^a]`).FindAllStringIndex("\xffa\xe2\x82é\xff\xff", -1))
	long := "x\xffy" + strings.Repeat(" ", 5000)
	fmt.Println(regexp.MustCompile(`^x.y|^x`).FindStringIndex(long))

	for _, bad := range []string{`a(`, `a**`, `[z-a]`, `\1`, `(?=a)`, `(a{100}){100}`} {
		fmt.Println(regexp.MatchString(bad, ""))
	}
	_, err := regexp.Compile(strings.Repeat("(", 2000) + strings.Repeat(")", 2000))
	fmt.Println(strings.Split(err.Error(), ":")[1])
}

// expect: [[0 7 0 4 5 7 -1 -1] [12 20 12 16 17 19 19 20]] 05/2024$
// expect: ["" "aa" "a"]
// expect: true false
// expect: a ab
// expect: [[0 1] [2 3] [3 4] [4 6] [6 7] [7 8]]
// expect: [0 3]
// expect: false error parsing regexp: missing closing ): `a(`
// expect: false error parsing regexp: invalid nested repetition operator: `**`
// expect: false error parsing regexp: invalid character class range: `z-a`
// expect: false error parsing regexp: invalid escape sequence: `\1`
// expect: false error parsing regexp: invalid or unsupported Perl syntax: `(?=`
// expect: false error parsing regexp: invalid repeat count: `{100}`
// expect:  expression nests too deeply
