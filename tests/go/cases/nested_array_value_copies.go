// Checks that nested arrays are copied in depth by assignment, calls, maps, channels and interfaces.
package main

import "fmt"

type board [2][2]rune

type match struct{ rounds [2]board }

func scribble(b board) board {
	b[1][1] = 'S'
	return b
}

func show(name string, b board) {
	fmt.Println(name, string(b[0][:]), string(b[1][:]))
}

func main() {
	live := board{{'a', 'b'}, {'c', 'd'}}
	saved := match{[2]board{live, scribble(live)}}
	replay := saved
	byName := map[string]board{"start": live}
	queue := make(chan board, 1)
	queue <- live
	var boxed any = live
	history := append([]board(nil), live)
	live[0][0] = 'L'
	replay.rounds[0][1][0] = 'R'
	show("live", live)
	show("saved", saved.rounds[0])
	show("scribbled", saved.rounds[1])
	show("replay", replay.rounds[0])
	show("map", byName["start"])
	show("channel", <-queue)
	show("interface", boxed.(board))
	show("slice", history[0])
	fmt.Println(saved == replay, history[0] == saved.rounds[0])
}

// expect: live Lb cd
// expect: saved ab cd
// expect: scribbled ab cS
// expect: replay ab Rd
// expect: map ab cd
// expect: channel ab cd
// expect: interface ab cd
// expect: slice ab cd
// expect: false true
