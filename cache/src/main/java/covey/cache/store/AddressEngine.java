package covey.cache.store;

import org.ehcache.shadow.org.terracotta.offheapstore.storage.StorageEngine;

/**
 * Lets Ehcache's maps lead from a block's name to its address without storing either: a slot holds
 * the address, and the name lies at that address. So a map never waits for the allocator.
 */
final class AddressEngine implements StorageEngine<OffHeapChains.Name, Long> {
  private final OffHeapChains chains;

  AddressEngine(OffHeapChains chains) {
    this.chains = chains;
  }

  @Override
  public Long writeMapping(OffHeapChains.Name name, Long address, int hash, int metadata) {
    return address;
  }

  @Override
  public Long readValue(long address) {
    return address;
  }

  @Override
  public boolean equalsValue(Object value, long address) {
    return value.equals(address);
  }

  @Override
  public OffHeapChains.Name readKey(long address, int hash) {
    return chains.name(address);
  }

  @Override
  public boolean equalsKey(Object name, long address) {
    return chains.name(address).equals(name);
  }

  // It holds no memory, so the rest has nothing to do.

  @Override
  public void attachedMapping(long address, int hash, int metadata) {}

  @Override
  public void freeMapping(long address, int hash, boolean removal) {}

  @Override
  public void clear() {}

  @Override
  public void invalidateCache() {}

  @Override
  public void bind(Owner map) {}

  @Override
  public void destroy() {}

  @Override
  public long getAllocatedMemory() {
    return 0;
  }

  @Override
  public long getOccupiedMemory() {
    return 0;
  }

  @Override
  public long getVitalMemory() {
    return 0;
  }

  @Override
  public long getDataSize() {
    return 0;
  }

  @Override
  public boolean shrink() {
    return false;
  }
}
