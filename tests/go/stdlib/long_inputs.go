// Under a limit, long calls work in steps. The results must not show where the steps meet.
// flags: --fuel 100000000000
// skip: gc-stress
package main

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

const piece = 64 << 10

func sum(value any) uint32 { return crc32.ChecksumIEEE(fmt.Append(nil, value)) }

func texts() {
	for shift := range 4 {
		pad := strings.Repeat("x", piece-shift)
		s := pad + "😀aaaaa b" + pad
		fmt.Println(strings.Index(s, "😀a"), strings.LastIndex(s, "😀a"), strings.Count(s, "xxx"), utf8.ValidString(s),
			len([]rune(s)), len(strings.Trim(s, "xy")), len(strings.Fields(s)), sum(strings.ToUpper(s)))
		var value any
		fmt.Println(json.Unmarshal([]byte(`["`+pad[6:]+`",1234.5,true]`), &value), sum(value),
			json.Unmarshal([]byte(`["`+pad[4:]+`\uz234"]`), &value))
		data, _ := base64.StdEncoding.DecodeString(base64.StdEncoding.EncodeToString([]byte(s + s)))
		fmt.Printf("%.8x\n", sha256.Sum256(data))
	}
}

func patterns() {
	var text strings.Builder
	for i := range 700 {
		fmt.Fprintf(&text, "%s%d ", strings.Repeat("é", i*i%5), i*i)
		if i%250 == 0 {
			text.WriteString(strings.Repeat("ab", 900) + "\"\n")
		}
	}
	for _, pattern := range []string{`99\d`, `(é+)(\d*77)\b`, `"[^"]*"`, `(?m)^.|.$`, `\B`, `^1`, `1 $`, `(a|ab)+"`, `(?s)b(.*?)41 `} {
		re := regexp.MustCompile(pattern)
		fmt.Print(re.MatchString(text.String()), sum(re.FindAllStringSubmatchIndex(text.String(), -1)))
		re.Longest()
		fmt.Println("", sum(re.FindAllStringSubmatchIndex(text.String()+"\xff", 50)))
	}
}

func main() {
	texts()
	patterns()

	for _, values := range []int{1 << 40, 3} {
		numbers := make([]int, 140000)
		for i := range numbers {
			numbers[i] = i * i * 7919 % values * (i%3 - 1)
		}
		slices.Sort(numbers)
		fmt.Println(slices.IsSorted(numbers), numbers[0], numbers[50000], numbers[139999])
	}

	x := new(big.Int).Exp(big.NewInt(7), big.NewInt(50000), nil)
	y, _ := new(big.Int).SetString(x.String(), 10)
	fmt.Println(x.Cmp(y), sum(x), sum(x.Text(16)), sum(y.Sqrt(y)), new(big.Int))
}

// expect: 65536 65536 43690 true 131080 11 2 2030366729
// expect: <nil> 614836630 invalid escape sequence `\uz234` in string
// expect: c7afae08e7009857
// expect: 65535 65535 43690 true 131078 11 2 2318381954
// expect: <nil> 2631637395 invalid escape sequence `\uz234` in string
// expect: 6718cfc672199c21
// expect: 65534 65534 43688 true 131076 11 2 2151555645
// expect: <nil> 1598985124 invalid escape sequence `\uz234` in string
// expect: 8eacf1912fbeaaf7
// expect: 65533 65533 43688 true 131074 11 2 938654306
// expect: <nil> 3335128409 invalid escape sequence `\uz234` in string
// expect: 34ac7a7cfbf2ad34
// expect: true 1815264443 1815264443
// expect: false 223132457 223132457
// expect: true 157185281 157185281
// expect: true 772745833 1010509999
// expect: true 4245260099 3748127290
// expect: false 223132457 223132457
// expect: true 2263304121 223132457
// expect: true 1257373306 1257373306
// expect: true 4199896067 970101922
// expect: true -1099474590015 0 1099506739648
// expect: true 0 0 2
// expect: 0 2744246483 3499877188 758010649 0
