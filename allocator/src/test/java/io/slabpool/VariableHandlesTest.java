package io.slabpool;

class VariableHandlesTest extends ContractTest implements HandleContract {
    VariableHandlesTest() {
        super(AccessPath.VARIABLE_HANDLES);
    }
}
