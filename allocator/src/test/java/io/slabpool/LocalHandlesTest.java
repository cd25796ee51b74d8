package io.slabpool;

class LocalHandlesTest extends ContractTest implements HandleContract {
    LocalHandlesTest() {
        super(AccessPath.LOCAL_CACHE);
    }
}
