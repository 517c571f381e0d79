// An unrecovered panic lists those that it interrupted.
package main

type code int

func main() {
	defer func() { panic(recover()) }()
	defer func() {
		recover()
		panic(code(7))
	}()
	panic("first\nline")
}

// expect stderr: panic: first
// expect stderr: line [recovered]
// expect stderr: panic: main.code(7) [recovered, repanicked]
// expect exit: 2
