#!/bin/sh
# Rebuilds the runtime bytecode in build/. It needs node, jq, `npm install solc` and `pip install vyper`, with
# `solcjs` and `vyper` on the PATH. build/VERSIONS records the compilers that were used.
set -eu
cd "$(dirname "$0")"

solidity() {
    jq -n --rawfile source Workloads.sol --argjson optimise "$2" --argjson via_ir "$3" '{
        language: "Solidity",
        sources: {"Workloads.sol": {content: $source}},
        settings: {
            optimizer: {enabled: $optimise},
            viaIR: $via_ir,
            outputSelection: {"*": {"*": ["evm.deployedBytecode.object"]}}
        }
    }' | solcjs --standard-json | grep '^{' |
        jq -er '.contracts["Workloads.sol"].Workloads.evm.deployedBytecode.object // error(.errors)' \
            >"build/Workloads.$1.hex"
}

solidity plain false false
solidity optimised true false
solidity via-ir true true
vyper -f bytecode_runtime workloads.vy >build/workloads.legacy.hex
vyper -f bytecode_runtime --experimental-codegen workloads.vy >build/workloads.venom.hex
printf 'solc %s\nvyper %s\n' "$(solcjs --version)" "$(vyper --version)" >build/VERSIONS
