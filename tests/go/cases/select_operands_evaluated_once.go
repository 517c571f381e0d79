// Checks that select evaluates all channel and send operands once, in order, and only the chosen case's target.
package main

import "fmt"

func line(name string, c chan int) chan int {
	fmt.Println("channel", name)
	return c
}

func number(name string, n int) int {
	fmt.Println("number", name)
	return n
}

func main() {
	ready, idle := make(chan int, 1), make(chan int)
	ready <- 64
	inbox := make([]int, 2)
	select {
	case inbox[number("unused slot", 0)] = <-line("idle", idle):
		fmt.Println("wrong receive")
	case line("nil", nil) <- number("payload", 5):
		fmt.Println("wrong send")
	case inbox[number("chosen slot", 1)] = <-line("ready", ready):
		fmt.Println("stored", inbox)
	}
	close(ready)
	select {
	case got, open := <-line("closed", ready):
		fmt.Println(got, open)
	case got, open := <-line("idle", idle):
		fmt.Println("wrong", got, open)
	}
}

// expect: channel idle
// expect: channel nil
// expect: number payload
// expect: channel ready
// expect: number chosen slot
// expect: stored [0 64]
// expect: channel closed
// expect: channel idle
// expect: 0 false
