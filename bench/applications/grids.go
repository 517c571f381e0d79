// Conway's life through methods on a grid, and a backtracking sudoku solver over arrays.
package main

import "fmt"

type lcg uint64

func (r *lcg) intn(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(*r>>33) % n
}

type grid struct {
	width, height int
	cells         [][]bool
}

func newGrid(width, height int) *grid {
	g := &grid{width, height, make([][]bool, height)}
	for y := range g.cells {
		g.cells[y] = make([]bool, width)
	}
	return g
}

func (g *grid) alive(x, y int) bool {
	return x >= 0 && y >= 0 && x < g.width && y < g.height && g.cells[y][x]
}

var around = [8][2]int{{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}}

func (g *grid) step(next *grid) (population int) {
	for y := 0; y < g.height; y++ {
		for x := 0; x < g.width; x++ {
			neighbours := 0
			for _, d := range around {
				if g.alive(x+d[0], y+d[1]) {
					neighbours++
				}
			}
			next.cells[y][x] = neighbours == 3 || neighbours == 2 && g.alive(x, y)
			if next.cells[y][x] {
				population++
			}
		}
	}
	return population
}

type board [9][9]int

func (b *board) allows(row, column, digit int) bool {
	for i := range 9 {
		if b[row][i] == digit || b[i][column] == digit || b[row/3*3+i/3][column/3*3+i%3] == digit {
			return false
		}
	}
	return true
}

func (b *board) solutions(cell int, budget *int) (found int) {
	if *budget--; cell == 81 || *budget < 0 {
		return cell / 81
	}
	row, column := cell/9, cell%9
	if b[row][column] != 0 {
		return b.solutions(cell+1, budget)
	}
	for digit := 1; digit <= 9; digit++ {
		if b.allows(row, column, digit) {
			b[row][column] = digit
			found += b.solutions(cell+1, budget)
			b[row][column] = 0
		}
	}
	return found
}

func main() {
	rng := lcg(4)
	now, next := newGrid(256, 256), newGrid(256, 256)
	for range 25000 {
		now.cells[rng.intn(256)][rng.intn(256)] = true
	}
	population := 0
	for range 250 {
		population = now.step(next)
		now, next = next, now
	}
	var b board
	for range 14 {
		if row, column, digit := rng.intn(9), rng.intn(9), 1+rng.intn(9); b.allows(row, column, digit) {
			b[row][column] = digit
		}
	}
	budget := 3000000
	fmt.Println("population", population, "solutions", b.solutions(0, &budget))
}
