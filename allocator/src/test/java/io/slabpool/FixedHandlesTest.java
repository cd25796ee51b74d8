package io.slabpool;

class FixedHandlesTest extends ContractTest implements HandleContract {
    FixedHandlesTest() {
        super(AccessPath.FIXED_HANDLES);
    }
}
