// runtime.GC frees what a running function will not use again, and nothing that it will.
// skip: eager gc-stress
package main

import (
	"fmt"
	"runtime"
	"weak"
)

type blob struct{ words [8]int }

func main() {
	dropped, kept := &blob{}, &blob{[8]int{7}}
	first, second := weak.Make(dropped), weak.Make(kept)
	fmt.Println(first.Value() == dropped)
	runtime.GC()
	fmt.Println(first.Value() == nil, second.Value() == kept, kept.words[0])
}

// expect: true
// expect: true true 7
