# pragma version ^0.4.3
"""
@notice The twins of the first seven functions of Workloads.sol.
"""

FIELD: constant(uint256) = 21888242871839275222246405745257275088548364400416034343698204186575808495617
SCALE: constant(int256) = 10**9
MOST: constant(uint256) = 10**9

balances: HashMap[uint256, uint256]
rounds: uint256


@external
@pure
def sum(n: uint256) -> uint256:
    total: uint256 = 0
    for i: uint256 in range(n, bound=MOST):
        total += i
    return total


@external
@pure
def primes(n: uint256) -> uint256:
    composite: bool[2000] = empty(bool[2000])
    count: uint256 = 0
    for i: uint256 in range(2, n, bound=2000):
        if composite[i]:
            continue
        count += 1
        for k: uint256 in range(i, n, bound=2000):
            if i * k >= n:
                break
            composite[i * k] = True
    return count


@external
@pure
def collatz(start: uint256) -> uint256:
    n: uint256 = start
    for steps: uint256 in range(MOST):
        if n == 1:
            return steps
        n = n // 2 if n % 2 == 0 else 3 * n + 1
    raise "no end in sight"


@external
@pure
def sort(n: uint256) -> uint256:
    items: uint256[256] = empty(uint256[256])
    seed: uint256 = 1
    for i: uint256 in range(n, bound=256):
        seed = (seed * 1103515245 + 12345) % 2147483648
        j: uint256 = i
        for _: uint256 in range(256):
            if j == 0 or items[j - 1] <= seed:
                break
            items[j] = items[j - 1]
            j -= 1
        items[j] = seed
    checksum: uint256 = 0
    for i: uint256 in range(n, bound=256):
        checksum += items[i] * i
    return checksum


@external
@pure
def modular(n: uint256) -> uint256:
    x: uint256 = 3
    for i: uint256 in range(n, bound=MOST):
        square: uint256 = uint256_mulmod(x, x, FIELD)
        x = uint256_addmod(uint256_mulmod(uint256_mulmod(square, square, FIELD), x, FIELD), i, FIELD)
    return x


@external
@pure
def orbit(n: uint256) -> int256:
    x: int256 = 1000 * SCALE
    velocity: int256 = 0
    for i: uint256 in range(n, bound=MOST):
        velocity -= self.scaled(x, SCALE // 7)
        x += self.scaled(velocity, SCALE // 7)
    return x


@external
def ledger(n: uint256) -> uint256:
    self.rounds = n
    for i: uint256 in range(self.rounds, bound=MOST):
        self.balances[i % 5] += i
    total: uint256 = 0
    for i: uint256 in range(5):
        total += self.balances[i] * i
    return total


@internal
@pure
def scaled(a: int256, b: int256) -> int256:
    return a * b // SCALE
