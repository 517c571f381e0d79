// SPDX-License-Identifier: MIT
pragma solidity ^0.8.30;

/// Compute-heavy functions of one argument. The first seven have twins in workloads.vy.
contract Workloads {
    uint256 constant FIELD = 21888242871839275222246405745257275088548364400416034343698204186575808495617;
    int256 constant SCALE = 1e9;

    mapping(uint256 => uint256) balances;
    uint256 rounds;

    function sum(uint256 n) external pure returns (uint256 total) {
        uint256 i = 0;
        while (i < n) {
            total += i;
            i++;
        }
    }

    /// How many primes there are below n.
    function primes(uint256 n) external pure returns (uint256 count) {
        bool[] memory composite = new bool[](n);
        for (uint256 i = 2; i < composite.length; i++) {
            if (composite[i]) continue;
            count++;
            for (uint256 j = i * i; j < n; j += i) composite[j] = true;
        }
    }

    function collatz(uint256 n) external pure returns (uint256 steps) {
        for (; n != 1; steps++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    }

    /// Insertion sort of pseudo-random numbers, and a checksum of the order.
    function sort(uint256 n) external pure returns (uint256 checksum) {
        uint256[] memory items = new uint256[](n);
        uint256 seed = 1;
        for (uint256 i = 0; i < n; i++) {
            seed = (seed * 1103515245 + 12345) % 2147483648;
            uint256 j = i;
            for (; j > 0 && items[j - 1] > seed; j--) items[j] = items[j - 1];
            items[j] = seed;
        }
        for (uint256 i = 0; i < n; i++) checksum += items[i] * i;
    }

    /// Rounds of x^5 + i in a prime field, as algebraic hashes have.
    function modular(uint256 n) external pure returns (uint256 x) {
        x = 3;
        for (uint256 i = 0; i < n; i++) {
            uint256 square = mulmod(x, x, FIELD);
            x = addmod(mulmod(mulmod(square, square, FIELD), x, FIELD), i, FIELD);
        }
    }

    /// A harmonic oscillator in signed fixed point.
    function orbit(uint256 n) external pure returns (int256 x) {
        x = 1000 * SCALE;
        int256 velocity = 0;
        for (uint256 i = 0; i < n; i++) {
            velocity -= scaled(x, SCALE / 7);
            x += scaled(velocity, SCALE / 7);
        }
    }

    function ledger(uint256 n) external returns (uint256 total) {
        rounds = n;
        for (uint256 i = 0; i < rounds; i++) balances[i % 5] += i;
        for (uint256 i = 0; i < 5; i++) total += balances[i] * i;
    }

    function fibonacci(uint256 n) public pure returns (uint256) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }

    /// Constant-product swaps back and forth, and the square root of the invariant after each.
    function swaps(uint256 n) external pure returns (uint256 root) {
        (uint256 a, uint256 b) = (5_000e18, 9_000_000e18);
        for (uint256 i = 1; i <= n; i++) {
            uint256 paid = (a / 1000 + i) * 997;
            uint256 received = (paid * b) / (a * 1000 + paid);
            (a, b) = (b - received, a + paid / 997);
            root = squareRoot(a * b);
        }
    }

    /// Mixes 32-bit words with shifts and rotations.
    function digest(uint256 n) external pure returns (uint256 result) {
        uint32[16] memory state;
        for (uint256 round = 0; round < n; round++) {
            for (uint256 i = 0; i < 16; i++) {
                unchecked {
                    uint32 next = state[(i + 1) % 16];
                    state[i] += (rotate(next, 7) ^ rotate(next, 18) ^ (next >> 3)) + uint32(round + i);
                }
                result ^= uint256(state[i]) << (i * 14);
            }
        }
    }

    /// The sum of 1 to n, by calling itself from inside a loop.
    function reenter(uint256 n) external view returns (uint256 total) {
        for (uint256 i = 0; i < n; i++) total += i == 0 ? this.reenter(n - 1) + 1 : 1;
    }

    function scaled(int256 a, int256 b) private pure returns (int256) {
        return (a * b) / SCALE;
    }

    function squareRoot(uint256 square) private pure returns (uint256 root) {
        root = square;
        for (uint256 next = square / 2 + 1; next < root; next = (square / next + next) / 2) root = next;
    }

    function rotate(uint32 word, uint256 count) private pure returns (uint32) {
        return (word >> count) | (word << (32 - count));
    }
}
