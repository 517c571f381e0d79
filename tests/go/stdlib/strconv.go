// The edges of number and string conversion.
package main

import (
	"fmt"
	"strconv"
)

func main() {
	fmt.Println(strconv.ParseInt("-0x_80", 0, 8))
	fmt.Println(strconv.ParseInt("128", 10, 8))
	fmt.Println(strconv.ParseUint("1__0", 0, 64))
	fmt.Println(strconv.Atoi("9223372036854775808"))
	fmt.Println(strconv.ParseFloat("0x1.8p1", 64))
	fmt.Println(strconv.ParseFloat("1e39", 32))
	fmt.Println(strconv.ParseComplex("(1e3-2i)", 128))
	fmt.Println(strconv.FormatInt(-1<<63, 36), strconv.FormatFloat(0.1, 'g', -1, 32), strconv.FormatFloat(1e21, 'f', -1, 64))
	fmt.Println(len(strconv.FormatFloat(1, 'e', 2000, 64)), string(strconv.AppendFloat([]byte("x="), 2.675, 'f', 2, 64)))
	fmt.Println(strconv.Quote("\a\u00a0é\xff"), strconv.QuoteToASCII("😀"))
	fmt.Println(strconv.Unquote(`"\u00e9\101"`))
	fmt.Println(strconv.Unquote(`'ab'`))
}

// expect: -128 <nil>
// expect: 127 strconv.ParseInt: parsing "128": value out of range
// expect: 0 strconv.ParseUint: parsing "1__0": invalid syntax
// expect: 9223372036854775807 strconv.Atoi: parsing "9223372036854775808": value out of range
// expect: 3 <nil>
// expect: +Inf strconv.ParseFloat: parsing "1e39": value out of range
// expect: (1000-2i) <nil>
// expect: -1y2p0ij32e8e8 0.1 1000000000000000000000
// expect: 2006 x=2.67
// expect: "\a\u00a0é\xff" "\U0001f600"
// expect: éA <nil>
// expect:  invalid syntax
