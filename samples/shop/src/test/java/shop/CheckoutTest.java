package shop;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import shop.Checkout.Result;
import shop.Order.Customer;
import shop.Order.Item;
import shop.Order.Payment;

/** Gift cards, guests and sold-out items have no test, on purpose. */
class CheckoutTest {
    private final Inventory inventory = new Inventory();

    @BeforeEach
    void fillShelves() {
        inventory.add("tea", 5);
    }

    @Test
    void anEmptyBasketIsNotCharged() {
        Order empty = new Order(null, List.of(), Payment.CARD, null);
        assertEquals(Result.EMPTY, new Checkout(inventory, cents -> true).place(empty));
    }

    @Test
    void aPaidOrderLeavesTheShelves() {
        assertEquals(Result.PAID, new Checkout(inventory, cents -> true).place(tea(Payment.CARD)));
        assertEquals(3, inventory.available("tea"));
    }

    @Test
    void anInvoiceNeedsNoBank() {
        assertEquals(Result.INVOICED, new Checkout(inventory, cents -> false).place(tea(Payment.INVOICE)));
    }

    @Test
    void threeTimeoutsDeclineTheOrder() {
        Checkout checkout = new Checkout(inventory, cents -> {
            throw new IOException("down");
        });
        assertEquals(Result.DECLINED, checkout.place(tea(Payment.CARD)));
        assertEquals(3, checkout.timeouts());
        assertEquals(5, inventory.available("tea"));
    }

    private static Order tea(Payment payment) {
        return new Order(new Customer("Ada", false), List.of(new Item("tea", 450, 2, false)), payment, null);
    }
}
